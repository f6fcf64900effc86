package dev.descent.input.files;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * The data files at a path, which is a file, a folder or a glob.
 *
 * @param roots what the path matches, before folders are expanded
 * @param files the files that are not empty, in the order of their names
 * @param uncommitted the files that are left out because Structured Streaming did not commit them
 */
public record Listing(
    List<FileStatus> roots, List<FileStatus> files, List<FileStatus> uncommitted) {
  private static final Pattern DIGITS = Pattern.compile("\\d+");

  /** Returns a key that sorts {@code part-2} before {@code part-10}. */
  public static String sortKey(Path file) {
    return DIGITS
        .matcher(file.toString())
        .replaceAll(run -> StringUtils.leftPad(run.group(), 20, '0'));
  }

  /** Lists the files, and refuses those of a table that only its own data source can read. */
  public static Listing of(Storage storage, String path) {
    try {
      Path given = Storage.path(path);
      FileSystem system = storage.of(given);
      boolean literal = system.exists(given);
      List<FileStatus> roots =
          literal ? List.of(system.getFileStatus(given)) : Glob.matches(system, given);
      if (roots.isEmpty()) {
        throw invalid("There is no file at %s.", path);
      }
      Map<Path, Optional<StreamingLog>> logs = new HashMap<>();
      if (!literal || roots.get(0).isDirectory()) {
        for (Path parent :
            roots.stream()
                .map(root -> root.getPath().getParent())
                .filter(Objects::nonNull)
                .distinct()
                .toList()) {
          TableFormat.refuseWithin(system, parent, path);
          logs.put(parent, StreamingLog.around(system, parent));
        }
      }
      Listing listing = new Listing(roots, new ArrayList<>(), new ArrayList<>());
      for (FileStatus root : roots) {
        // A subfolder belongs to a stream's output only if it is a partition folder.
        boolean mayBeStreamed = !root.isDirectory() || !FolderKeys.keyOf(root.getPath()).isEmpty();
        Optional<StreamingLog> log =
            logs.getOrDefault(root.getPath().getParent(), Optional.empty());
        listing.add(system, root, path, log.filter(any -> mayBeStreamed));
      }
      Map<FileStatus, String> keys = new HashMap<>();
      listing.files.forEach(file -> keys.put(file, sortKey(file.getPath())));
      listing.files.sort(Comparator.comparing(keys::get));
      return listing;
    } catch (IOException e) {
      throw Storage.failure("Cannot read " + path + ": " + e.getMessage() + ".", e);
    }
  }

  /** As in Spark, marker files, temporary folders and files being copied are hidden. */
  static boolean isVisible(Path file) {
    String name = file.getName();
    return !(name.startsWith("_") && !name.contains("="))
        && !name.startsWith(".")
        && !name.endsWith("._COPYING_");
  }

  private void add(FileSystem system, FileStatus entry, String path, Optional<StreamingLog> log)
      throws IOException {
    if (entry.isDirectory()) {
      FileStatus[] children = system.listStatus(entry.getPath());
      if (Arrays.stream(children).anyMatch(TableFormat::mayBeMarker)) {
        TableFormat.refuse(system, entry.getPath(), path);
      }
      boolean streamed =
          Arrays.stream(children)
              .anyMatch(child -> child.getPath().getName().equals(StreamingLog.FOLDER));
      Optional<StreamingLog> inner =
          streamed ? Optional.of(StreamingLog.of(system, entry.getPath())) : log;
      for (FileStatus child : children) {
        if (isVisible(child.getPath())) {
          add(system, child, path, inner);
        }
      }
    } else if (entry.getLen() > 0) {
      (log.isEmpty() || log.get().hasCommitted(entry) ? files : uncommitted).add(entry);
    }
  }

  public long bytes() {
    return files.stream().mapToLong(FileStatus::getLen).sum();
  }
}
