package dev.descent.testing;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.Progressable;

/**
 * The local disk as an object store, which moves files by copying and deleting them one by one. It
 * fails for good after so many changes, as a crash does.
 */
public final class FailingStore extends RawLocalFileSystem {
  private static final AtomicInteger CHANGES_LEFT = new AtomicInteger();

  /** Returns the address of a local folder in this store. */
  public static String after(int changes, java.nio.file.Path folder) {
    Spark.context()
        .hadoopConfiguration()
        .setClass("fs.failing.impl", FailingStore.class, FileSystem.class);
    CHANGES_LEFT.set(changes);
    return "failing://" + folder;
  }

  private static void change() throws IOException {
    if (CHANGES_LEFT.decrementAndGet() < 0) {
      throw new IOException("Service unavailable");
    }
  }

  @Override
  public URI getUri() {
    return URI.create("failing:///");
  }

  @Override
  public FSDataOutputStream create(
      Path path, boolean overwrite, int buffer, short copies, long block, Progressable progress)
      throws IOException {
    change();
    return super.create(path, overwrite, buffer, copies, block, progress);
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    if (exists(to)) {
      return false;
    }
    copy(from, to);
    return delete(from, true);
  }

  private void copy(Path from, Path to) throws IOException {
    if (pathToFile(from).isDirectory()) {
      mkdirs(to);
      for (String name : names(from)) {
        copy(new Path(from, name), new Path(to, name));
      }
    } else {
      change();
      Files.copy(pathToFile(from).toPath(), pathToFile(to).toPath());
    }
  }

  private List<String> names(Path folder) {
    return Texts.list(pathToFile(folder).toPath()).stream()
        .map(file -> file.getFileName().toString())
        .toList();
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    if (recursive && pathToFile(path).isDirectory()) {
      for (String name : names(path)) {
        delete(new Path(path, name), true);
      }
    }
    if (exists(path)) {
      change();
    }
    return super.delete(path, recursive);
  }

  @Override
  public void setPermission(Path path, FsPermission permission) {}
}
