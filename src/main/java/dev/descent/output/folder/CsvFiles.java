package dev.descent.output.folder;

import static dev.descent.base.Spreadsheets.guard;
import static dev.descent.optimize.InvalidInputException.invalid;
import static dev.descent.output.folder.ResultJson.finite;

import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import com.univocity.parsers.csv.CsvWriter;
import com.univocity.parsers.csv.CsvWriterSettings;
import dev.descent.base.Spreadsheets;
import dev.descent.base.Vec;
import dev.descent.inference.CurvePoint;
import dev.descent.inference.LevelSummary;
import dev.descent.inference.StandardErrors;
import dev.descent.inference.WaldTest;
import dev.descent.optimize.HistoryRow;
import dev.descent.output.AbsorbedEffects;
import dev.descent.output.EstimateReport;
import dev.descent.output.RunReport;
import dev.descent.output.VarianceComponents;
import dev.descent.preconditioner.Cost;
import dev.descent.problem.Coefficients;
import dev.descent.problem.glm.validation.Group;
import dev.descent.selection.PenaltyPath;
import dev.descent.spark.runtime.Storage;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.lang3.math.NumberUtils;

/** Writes the CSV files of a result folder, and reads its solution back. */
final class CsvFiles {
  static final String SOLUTION_HEADER = "name,value";
  static final String COEFFICIENTS_HEADER = "name,estimate,std_error,statistic,p_value,low,high";
  static final String TERMS_HEADER = "term,df,chi_square,p_value";
  static final String LEVELS_HEADER = "term,level,rows,weight,actual,expected,estimate,low,high";
  static final String CURVES_HEADER = "term,x,estimate,low,high";
  static final String EFFECTS_HEADER = "term,level,value";
  static final String VARIANCES_HEADER = "term,levels,sd,edf";
  static final String PATH_HEADER = "l1,l2,nonzeros,cv_loss,cv_error";
  static final String GROUPS_HEADER = "group,weight,actual,expected";

  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?");

  /** A root of a covariance matrix may have a column for each unknown of a full Hessian. */
  private static final int MOST_COLUMNS = Cost.WIDEST_FULL + 1;

  private CsvFiles() {}

  private static void write(OutputStream out, String header, Stream<Object[]> rows) {
    write(out, Stream.concat(Stream.<Object[]>of(header.split(",", -1)), rows));
  }

  private static void write(OutputStream out, Stream<Object[]> rows) {
    CsvWriterSettings settings = new CsvWriterSettings();
    settings.getFormat().setLineSeparator("\n");
    settings.getFormat().setComment('\0');
    settings.setMaxColumns(MOST_COLUMNS);
    settings.trimValues(false);
    settings.setQuoteEscapingEnabled(true);
    settings.setQuotationTriggers('\r', '\n');
    settings.setNormalizeLineEndingsWithinQuotes(false);
    CsvWriter writer = new CsvWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8), settings);

    rows.forEach(writer::writeRow);
    writer.flush();
  }

  /** Returns a file whose rows are listed and formatted each time that it is written. */
  private static <T> Storage.Content file(
      String header, Supplier<Stream<T>> rows, Function<T, Object[]> cells) {
    return out -> write(out, header, rows.get().map(cells));
  }

  private static Object[] cells(Object... values) {
    return values;
  }

  static Storage.Content solution(Coefficients coefficients) {
    return file(
        SOLUTION_HEADER, coefficients::entries, entry -> cells(guard(entry.name()), entry.value()));
  }

  static Storage.Content coefficients(RunReport report) {
    return file(
        COEFFICIENTS_HEADER,
        () -> report.coefficients().order().boxed(),
        j -> cellsOf(report.coefficients().name(j), report.estimate(j)));
  }

  /** Returns a file with the columns of the coefficients, and then any groups. */
  static Storage.Content estimates(EstimateReport report) {
    boolean grouped = report.by().isPresent();
    return file(
        COEFFICIENTS_HEADER + (grouped ? ",group" : ""),
        report.lines()::stream,
        line -> {
          Object[] cells = cellsOf(line.name(), line.estimate());
          return grouped ? ArrayUtils.add(cells, guardLevel(line.group())) : cells;
        });
  }

  private static Object[] cellsOf(String name, StandardErrors.Estimate estimate) {
    return cells(
        guard(name),
        finite(estimate.value()),
        finite(estimate.error()),
        finite(estimate.statistic()),
        finite(estimate.p()),
        finite(estimate.low()),
        finite(estimate.high()));
  }

  static Storage.Content covariance(SavedCovariance covariance) {
    return matrix(covariance.names(), covariance.names(), covariance.matrix());
  }

  static Storage.Content root(SavedCovariance covariance) {
    return matrix(
        covariance.names(),
        IntStream.rangeClosed(1, covariance.root()[0].length).mapToObj(k -> "root_" + k).toList(),
        covariance.root());
  }

  private static Storage.Content matrix(List<String> names, List<String> columns, double[][] rows) {
    IntFunction<Object[]> row =
        i ->
            Stream.concat(
                    Stream.of(guard(names.get(i))),
                    Arrays.stream(rows[i]).mapToObj(ResultJson::finite))
                .toArray();
    Object[] header =
        Stream.concat(Stream.of("name"), columns.stream().map(Spreadsheets::guard)).toArray();
    return out ->
        write(
            out,
            Stream.concat(
                Stream.<Object[]>of(header), IntStream.range(0, names.size()).mapToObj(row)));
  }

  static Storage.Content tests(List<WaldTest> tests) {
    return file(
        TERMS_HEADER,
        tests::stream,
        test ->
            cells(guard(test.term()), test.freedom(), finite(test.chiSquare()), finite(test.p())));
  }

  static Storage.Content levels(RunReport report, List<LevelSummary> levels) {
    return file(
        LEVELS_HEADER,
        levels::stream,
        level -> {
          StandardErrors.Estimate estimate = report.estimate(level);
          return cells(
              guard(level.term()),
              guardLevel(level.level()),
              level.rows(),
              level.weight(),
              level.actual(),
              finite(level.expected()),
              finite(estimate.value()),
              finite(estimate.low()),
              finite(estimate.high()));
        });
  }

  static Storage.Content curves(List<CurvePoint> points) {
    return file(
        CURVES_HEADER,
        points::stream,
        point ->
            cells(
                guard(point.term()),
                point.x(),
                finite(point.effect().value()),
                finite(point.effect().low()),
                finite(point.effect().high())));
  }

  static Storage.Content effects(AbsorbedEffects effects) {
    return out -> write(out, EFFECTS_HEADER, effects.terms().stream().flatMap(CsvFiles::rowsOf));
  }

  private static Stream<Object[]> rowsOf(AbsorbedEffects.EffectValues term) {
    return IntStream.range(0, term.values().length)
        .mapToObj(
            k -> cells(guard(term.name()), guardLevel(term.levels().apply(k)), term.values()[k]));
  }

  static Storage.Content effects(List<VarianceComponents.RandomEffect> effects) {
    return out ->
        write(
            out,
            EFFECTS_HEADER + ",sd",
            effects.stream()
                .flatMap(
                    effect ->
                        IntStream.range(0, effect.values().length)
                            .mapToObj(
                                k ->
                                    cells(
                                        guard(effect.name()),
                                        guardLevel(effect.levels().get(k)),
                                        effect.values()[k],
                                        finite(effect.deviations()[k])))));
  }

  static Storage.Content variances(List<VarianceComponents.Line> lines) {
    return file(
        VARIANCES_HEADER,
        lines::stream,
        line ->
            cells(guard(line.term()), line.levels(), finite(line.deviation()), finite(line.edf())));
  }

  static Storage.Content groups(Map<String, Group> groups) {
    return file(
        GROUPS_HEADER,
        groups.keySet()::stream,
        name -> {
          Group group = groups.get(name);
          return cells(guardLevel(name), group.weight(), group.actual(), finite(group.expected()));
        });
  }

  /** Guards a level from a spreadsheet, unless it is a number. */
  private static String guardLevel(String level) {
    return NUMBER.matcher(level).matches() ? level : guard(level);
  }

  static Storage.Content history(List<HistoryRow> history) {
    return file(
        "iteration,objective,gradient_norm,step_size,step_length,seconds",
        history::stream,
        row ->
            cells(
                row.iteration(),
                row.objective(),
                row.gradientNorm(),
                row.stepSize(),
                row.stepLength(),
                row.seconds()));
  }

  static Storage.Content path(PenaltyPath path) {
    return file(
        PATH_HEADER,
        path.steps()::stream,
        step ->
            cells(
                step.l1(), step.l2(), step.nonzeros(), finite(step.loss()), finite(step.error())));
  }

  private static Iterable<String[]> read(InputStream in) {
    CsvParserSettings settings = new CsvParserSettings();
    settings.getFormat().setComment('\0');
    settings.setLineSeparatorDetectionEnabled(true);
    settings.setNormalizeLineEndingsWithinQuotes(false);
    settings.trimValues(false);
    settings.setMaxCharsPerColumn(-1);
    settings.setHeaderExtractionEnabled(true);
    settings.setNullValue("");
    settings.setEmptyValue("");
    settings.setMaxColumns(MOST_COLUMNS);
    return new CsvParser(settings).iterate(new InputStreamReader(in, StandardCharsets.UTF_8));
  }

  record NamedRows(List<String> names, double[][] rows) {}

  /** Reads a matrix with names in its first column. A cell that is no number becomes NaN. */
  static NamedRows readRows(InputStream in) {
    List<String> names = new ArrayList<>();
    List<double[]> rows = new ArrayList<>();
    for (String[] cells : read(in)) {
      names.add(Spreadsheets.unguard(cells[0]));
      rows.add(Vec.of(cells.length - 1, j -> NumberUtils.toDouble(cells[j + 1], Double.NaN)));
    }
    return new NamedRows(names, rows.toArray(double[][]::new));
  }

  /** Reads a file of so many columns, whose first is a name and of which another is a value. */
  static List<Coefficients.Entry> readValues(InputStream in, String file, int place, int columns) {
    List<Coefficients.Entry> entries = new ArrayList<>();
    for (String[] cells : read(in)) {
      double value =
          cells.length == columns ? NumberUtils.toDouble(cells[place], Double.NaN) : Double.NaN;
      // An effect can be infinite, and an entry of solution.csv, which has two columns, cannot.
      if (Double.isNaN(value) || (Double.isInfinite(value) && columns == 2)) {
        throw invalid(
            "%s, line %s: expected a name and a finite number, and found '%s'.",
            file, entries.size() + 2, String.join(",", cells));
      }
      entries.add(new Coefficients.Entry(Spreadsheets.unguard(cells[0]), value));
    }
    return entries;
  }
}
