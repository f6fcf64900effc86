package dev.descent.output.folder;

import static dev.descent.output.folder.ResultFiles.RESULT;

import dev.descent.output.RunReport;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** The folder of one result, which is checked before the work starts and written when it ends. */
public final class ResultFolder implements AutoCloseable {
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

  private void requireReplaceable(boolean overwrite, boolean resumes) throws IOException {
    // Early results had none of these files, so a user's own file of such a name is kept and is no
    // error.
    for (String name :
        List.of(
            ResultFiles.COEFFICIENTS,
            ResultFiles.PATH,
            ResultFiles.TERMS,
            ResultFiles.LEVELS,
            ResultFiles.EFFECTS)) {
      if (folder.names().contains(name) && !ResultFiles.isOurs(storage, folder.file(name))) {
        ours.remove(name);
      }
    }
    List<String> present = folder.names().stream().filter(ours::contains).toList();
    for (String name : present) {
      if (!ResultFiles.isOurs(storage, folder.file(name))
          || (name.equals(StagedFolder.SUCCESS) && !present.contains(RESULT))) {
        throw folder.foreign(name, "a Descent result");
      }
    }
    if (!present.contains(RESULT) || overwrite) {
      return;
    }
    String json = new String(storage.read(folder.file(RESULT)), StandardCharsets.UTF_8);
    String replaceable = resumes ? "converged|iteration_limit|time_limit" : "converged";
    Pattern status = Pattern.compile("\"status\"\\s*:\\s*\"(" + replaceable + ")\"");
    if (present.contains(StagedFolder.SUCCESS) || !status.matcher(json).find()) {
      throw folder.occupied(
          "a finished result", "Add --overwrite to replace it, or choose another --out.");
    }
  }

  /** Writes a result in place of any earlier one, and warns of each file that it leaves out. */
  public void write(RunReport report, Consumer<String> warnings) {
    write(ResultFiles.of(report), warnings);
  }

  /** Does the same, given the files of the result. */
  public void write(ResultFiles files, Consumer<String> warnings) {
    try {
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
      folder.commit(List.copyOf(ours));
    } catch (IOException e) {
      throw folder.failed(e);
    }
  }

  @Override
  public void close() {
    folder.close();
  }
}
