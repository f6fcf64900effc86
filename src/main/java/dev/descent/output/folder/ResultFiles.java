package dev.descent.output.folder;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.output.GroupReport;
import dev.descent.output.ResultTable;
import dev.descent.output.RunReport;
import dev.descent.output.VarianceComponents;
import dev.descent.output.report.GroupPage;
import dev.descent.output.report.Report;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.hadoop.fs.Path;

/** The contents of a result folder by file name, and any tables, ready to be written. */
public record ResultFiles(Map<String, Storage.Content> contents, Map<String, ResultTable> tables) {
  public static final String EXPRESSION = "expression.json";

  static final String SOLUTION = "solution.csv";
  static final String RESULT = "result.json";
  private static final String COEFFICIENTS = "coefficients.csv";
  static final String COVARIANCE = "covariance.csv";
  static final String ROOT = "covariance-root.csv";
  private static final String PATH = "path.csv";
  private static final String TERMS = "terms.csv";
  private static final String LEVELS = "levels.csv";
  private static final String CURVES = "curves.csv";
  static final String EFFECTS = "effects.csv";
  private static final String VARIANCES = "variances.csv";
  private static final String HISTORY = "history.csv";
  private static final String REPORT = "report.html";

  /** The files that any converged run has. The others depend on its model. */
  static final Set<String> USUAL = Set.of(SOLUTION, RESULT, HISTORY, REPORT, StagedFolder.SUCCESS);

  /** How each file begins, ignoring white space. This tells it from a user's file of that name. */
  static final Map<String, String> PREFIXES =
      Map.ofEntries(
          Map.entry(SOLUTION, CsvFiles.SOLUTION_HEADER),
          Map.entry(COEFFICIENTS, CsvFiles.COEFFICIENTS_HEADER),
          Map.entry(COVARIANCE, "name,"),
          Map.entry(ROOT, "name,root_1"),
          Map.entry(PATH, CsvFiles.PATH_HEADER),
          Map.entry(TERMS, CsvFiles.TERMS_HEADER),
          Map.entry(LEVELS, CsvFiles.LEVELS_HEADER),
          Map.entry(CURVES, CsvFiles.CURVES_HEADER),
          Map.entry(EFFECTS, CsvFiles.EFFECTS_HEADER),
          Map.entry(VARIANCES, CsvFiles.VARIANCES_HEADER),
          Map.entry(HISTORY, "iteration,objective,"),
          Map.entry(EXPRESSION, "{\"formatVersion\":1,\"checksum\""),
          Map.entry(RESULT, "{\"formatVersion\""),
          Map.entry(REPORT, "<!DOCTYPEhtml><!--Descent-->"),
          Map.entry(StagedFolder.SUCCESS, ""));

  /** Returns the files of a run. Each is formatted only when it is written. */
  public static ResultFiles of(RunReport report) {
    Map<String, Storage.Content> files = new LinkedHashMap<>();
    if (report.fit().isPresent()) {
      files.put(COEFFICIENTS, CsvFiles.coefficients(report));
      Optional<SavedCovariance> covariance = SavedCovariance.of(report);
      covariance.ifPresent(saved -> files.put(COVARIANCE, CsvFiles.covariance(saved)));
      covariance
          .filter(saved -> saved.root().length > 0)
          .ifPresent(saved -> files.put(ROOT, CsvFiles.root(saved)));
      RunReport.FitDetails fit = report.fit().get();
      if (!fit.terms().tests().isEmpty()) {
        files.put(TERMS, CsvFiles.tests(fit.terms().tests()));
      }
      if (!fit.plotData().curves().isEmpty()) {
        files.put(CURVES, CsvFiles.curves(fit.plotData().curves()));
      }
      if (!fit.terms().levels().isEmpty()) {
        files.put(LEVELS, CsvFiles.levels(report, fit.terms().levels()));
      }
    }
    report.absorbed().ifPresent(effects -> files.put(EFFECTS, CsvFiles.effects(effects)));
    report
        .variances()
        .ifPresent(
            variances -> files.put(VARIANCES, CsvFiles.variances(variances.lines(report.rows()))));
    report
        .variances()
        .map(VarianceComponents::effects)
        .filter(effects -> !effects.isEmpty())
        .ifPresent(effects -> files.put(EFFECTS, CsvFiles.effects(effects)));
    report.path().ifPresent(path -> files.put(PATH, CsvFiles.path(path)));
    files.put(SOLUTION, CsvFiles.solution(report.coefficients()));
    files.put(HISTORY, CsvFiles.history(report.result().history()));
    files.put(REPORT, out -> out.write(Report.of(report).getBytes(StandardCharsets.UTF_8)));
    files.put(RESULT, out -> out.write(ResultJson.of(report).getBytes(StandardCharsets.UTF_8)));
    if (report.result().converged()) {
      files.put(StagedFolder.SUCCESS, out -> {});
    }
    return new ResultFiles(files, Map.of());
  }

  /** Returns the files and tables of a fit for each group. */
  public static ResultFiles of(GroupReport report) {
    Map<String, Storage.Content> files = new LinkedHashMap<>();
    files.put(REPORT, out -> out.write(GroupPage.of(report).getBytes(StandardCharsets.UTF_8)));
    files.put(RESULT, out -> out.write(ResultJson.of(report).getBytes(StandardCharsets.UTF_8)));
    if (report.converged()) {
      files.put(StagedFolder.SUCCESS, out -> {});
    }
    return new ResultFiles(files, report.tables());
  }

  /** Returns these files and one more, in place of any of that name. */
  public ResultFiles with(String name, Storage.Content content) {
    Map<String, Storage.Content> more = new LinkedHashMap<>(contents);
    more.put(name, content);
    return new ResultFiles(more, tables);
  }

  /** Returns whether these are the files of a run that converged. */
  boolean converged() throws IOException {
    // A folder may have been copied without its empty marker.
    return contents.containsKey(StagedFolder.SUCCESS)
        || new ObjectMapper()
            .readTree(contents.get(RESULT).bytes())
            .path("status")
            .asText()
            .equals("converged");
  }

  /** Keeps only the files that belong in a result folder. */
  public static ResultFiles among(
      Map<String, Storage.Content> files, Map<String, ResultTable> tables) {
    Map<String, Storage.Content> ours = new TreeMap<>(files);
    ours.keySet().retainAll(PREFIXES.keySet());
    return new ResultFiles(ours, tables);
  }

  /**
   * Reads Descent's files in a result folder into memory, so that they outlive the folder. Its
   * tables stay there.
   */
  public static ResultFiles read(Storage storage, String path, SavedResult saved) {
    Map<String, Storage.Content> files = new TreeMap<>();
    try {
      for (String name : PREFIXES.keySet()) {
        Path file = SavedResult.locate(storage, path, name);
        boolean required = name.equals(RESULT) || (name.equals(SOLUTION) && !saved.hasGroups());
        if (required || (storage.of(file).exists(file) && isOurs(storage, file))) {
          byte[] bytes = storage.read(file);
          files.put(name, out -> out.write(bytes));
        }
      }
    } catch (IOException e) {
      throw Storage.failure("Cannot read " + path + ": " + e.getMessage() + ".", e);
    }
    return new ResultFiles(files, saved.tables());
  }

  /** Returns whether a file begins as Descent's file of that name does. */
  static boolean isOurs(Storage storage, Path file) throws IOException {
    return begins(storage, file, PREFIXES.get(file.getName()));
  }

  /**
   * Returns whether a file, which may have been cut short, begins with a text apart from white
   * space.
   */
  static boolean begins(Storage storage, Path file, String expected) throws IOException {
    if (storage.of(file).getFileStatus(file).isDirectory()) {
      return false;
    }
    try (InputStream in = storage.of(file).open(file)) {
      String found =
          new String(in.readNBytes(64), StandardCharsets.UTF_8).replaceAll("[\\s\\uFEFF]", "");

      return found.startsWith(expected) || expected.startsWith(found);
    }
  }
}
