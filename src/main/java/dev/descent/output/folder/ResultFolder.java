package dev.descent.output.folder;

import static dev.descent.output.folder.ResultFiles.RESULT;

import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The folder of one result, which is checked before the work starts and written when it ends. Only
 * a converged result replaces a converged one.
 */
public final class ResultFolder implements AutoCloseable {
  /** The subfolder for a result that did not converge, where the folder holds one that did. */
  private static final String FAILED = "_failed";

  private static final String LIMITS = "iteration_limit|time_limit";

  private final Storage storage;
  private final StagedFolder folder;

  /** The files that a result may replace. */
  private final Set<String> ours = new TreeSet<>(ResultFiles.PREFIXES.keySet());

  private ResultFolder(Storage storage, StagedFolder folder) {
    this.storage = storage;
    this.folder = folder;
  }

  /**
   * Checks that a result can be written to a folder without loss.
   *
   * @param resumes true if this run may replace a result that a limit cut short
   */
  public static ResultFolder claim(
      Storage storage, String path, boolean overwrite, boolean resumes) {
    StagedFolder staged = new StagedFolder(storage, path, RESULT);
    ResultFolder folder = new ResultFolder(storage, staged);
    try {
      folder.requireReplaceable(overwrite || staged.recovered(), resumes);
      staged.markStale();
      return folder;
    } catch (IOException e) {
      staged.close();
      throw staged.failed(e);
    } catch (IllegalArgumentException e) {
      staged.close();
      throw e;
    }
  }

  /** Checks that the tables of a fit for each group can be written too, or else closes. */
  public ResultFolder withRoomForTables() {
    try {
      ResultTables.requireRoom(storage, folder);
      return this;
    } catch (IOException e) {
      close();
      throw folder.failed(e);
    } catch (IllegalArgumentException e) {
      close();
      throw e;
    }
  }

  private void requireReplaceable(boolean overwrite, boolean resumes) throws IOException {
    // A user's file is kept, and is no error, if only some results have one of its name.
    List<String> names = folder.names();
    for (String name : names) {
      if (ours.contains(name)
          && !ResultFiles.USUAL.contains(name)
          && !ResultFiles.isOurs(storage, folder.file(name))) {
        ours.remove(name);
      }
    }
    // Many a table begins as the covariance matrix does, so the result must also name it.
    if (names.contains(ResultFiles.COVARIANCE)
        && !has(ResultJson.COVARIANCE_CHECKSUM, "\\w+", folder.path())) {
      ours.remove(ResultFiles.COVARIANCE);
    }
    List<String> present = names.stream().filter(ours::contains).toList();
    for (String name : present) {
      if (!ResultFiles.isOurs(storage, folder.file(name))
          || (name.equals(StagedFolder.SUCCESS) && !present.contains(RESULT))) {
        throw folder.foreign(name, "a Descent result");
      }
    }
    if (!present.contains(RESULT) || overwrite) {
      return;
    }
    boolean replaceable;
    if (present.contains(StagedFolder.SUCCESS)) {
      // The run that is being resumed had leave to replace this result.
      replaceable =
          resumes && names.contains(StagedFolder.STALE) && endedAs(LIMITS, folder.file(FAILED));
    } else {
      replaceable = endedAs(resumes ? "converged|" + LIMITS : "converged", folder.path());
    }
    if (!replaceable) {
      throw folder.occupied(
          "a finished result", "Add --overwrite to replace it, or choose another --out.");
    }
  }

  /** Returns whether a path holds a result whose status matches a regular expression. */
  private boolean endedAs(String statuses, Path result) throws IOException {
    return has("status", statuses, result);
  }

  private boolean has(String field, String values, Path result) throws IOException {
    Path file = new Path(result, RESULT);
    return storage.of(file).exists(file)
        && Pattern.compile("\"%s\"\\s*:\\s*\"(%s)\"".formatted(field, values))
            .matcher(new String(storage.read(file), StandardCharsets.UTF_8))
            .find();
  }

  /**
   * Writes a result in place of any earlier one, and warns of each file that it leaves out.
   *
   * @return false if the result did not converge and went to {@link #FAILED}, with a warning
   */
  public boolean write(ResultFiles files, Consumer<String> warnings) {
    try {
      if (files.converged() || !endedAs("converged", folder.path())) {
        replace(files, warnings);
        removeFailed();
        return true;
      }
      String failed = folder.file(FAILED).toString();
      try (ResultFolder beside = claim(storage, failed, true, false)) {
        beside.replace(files, warnings);
      }
      warnings.accept(
          "This result did not converge, so it is in %s. The converged one stays in its place."
              .formatted(Storage.show(failed)));
      return false;
    } catch (IOException e) {
      throw folder.failed(e);
    }
  }

  /** Deletes the files of an earlier failed run, and leaves any others. */
  private void removeFailed() throws IOException {
    Path failed = folder.file(FAILED);
    FileSystem files = storage.of(failed);
    if (!endedAs("\\w+", failed)) {
      return;
    }
    for (String part : ResultTables.partsIn(storage, failed)) {
      Path file = new Path(failed, part);
      if (files.delete(file, false) && files.listStatus(file.getParent()).length == 0) {
        files.delete(file.getParent(), false);
      }
    }
    for (FileStatus file : files.listStatus(failed)) {
      if (ResultFiles.PREFIXES.containsKey(file.getPath().getName())
          && ResultFiles.isOurs(storage, file.getPath())) {
        files.delete(file.getPath(), false);
      }
    }
    if (files.listStatus(failed).length == 0) {
      files.delete(failed, false);
    }
  }

  private void replace(ResultFiles given, Consumer<String> warnings) throws IOException {
    ResultFiles files =
        given.tables().isEmpty()
            ? given
            : given.with(RESULT, ResultTables.stage(storage, folder, given));
    for (String name : files.contents().keySet()) {
      if (ours.contains(name)) {
        folder.stage(name, files.contents().get(name));
      } else if (name.equals(ResultFiles.EFFECTS)) {
        throw folder.occupied(
            "an effects.csv that is not Descent's, and the model needs its own",
            "Choose another --out.");
      } else {
        warnings.accept(
            "The folder has a %s that is not Descent's. It stays, and the fit's is not written."
                .formatted(name));
      }
    }
    folder.commit(
        Stream.concat(ours.stream(), ResultTables.partsIn(storage, folder.path()).stream())
            .toList());
  }

  @Override
  public void close() {
    folder.close();
  }
}
