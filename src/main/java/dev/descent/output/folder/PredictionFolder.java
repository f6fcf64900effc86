package dev.descent.output.folder;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Spreadsheets;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * The folder of one set of predictions. A manifest names its parts, so that no others are deleted.
 */
public final class PredictionFolder {
  private static final String MANIFEST = Spreadsheets.PREDICTIONS;

  private static final int FORMAT_VERSION = 1;

  private PredictionFolder() {}

  /**
   * Checks that a folder can be replaced, and then commits the part files that a job writes.
   *
   * @param job writes its part files to the path it is given
   */
  public static <R> R write(
      Storage storage, String path, boolean overwrite, Function<String, R> job) {
    try (StagedFolder folder = new StagedFolder(storage, path, MANIFEST)) {
      try {
        List<String> obsolete = replaceable(storage, folder, overwrite || folder.recovered());
        folder.markStale();
        R result = job.apply(folder.staging().toString());
        ObjectNode manifest =
            JsonNodeFactory.instance.objectNode().put("formatVersion", FORMAT_VERSION);
        ArrayNode parts = manifest.putArray("parts");
        folder.keepStaged(name -> name.startsWith("part-")).forEach(parts::add);
        folder.stage(MANIFEST, manifest.toString());
        folder.stage(StagedFolder.SUCCESS, "");
        folder.commit(obsolete);
        return result;
      } catch (IOException e) {
        throw folder.failed(e);
      }
    }
  }

  private static List<String> replaceable(Storage storage, StagedFolder folder, boolean overwrite)
      throws IOException {
    List<String> present = folder.names();
    List<String> ours = new ArrayList<>();
    if (present.contains(MANIFEST)) {
      if (!overwrite) {
        throw folder.occupied(
            "finished predictions", "Add --overwrite to replace them, or choose another --out.");
      }
      new ObjectMapper()
          .readTree(storage.read(folder.file(MANIFEST)))
          .path("parts")
          .forEach(part -> ours.add(part.asText()));
      ours.addAll(List.of(MANIFEST, StagedFolder.SUCCESS));
    }
    for (String name : present) {
      if (!ours.contains(name)
          && (name.startsWith("part-")
              || name.equals(StagedFolder.SUCCESS)
              || name.equals(ResultFiles.RESULT))) {
        throw folder.foreign(name, "Descent's predictions");
      }
    }
    return ours;
  }
}
