package dev.descent.input.features;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.family.Squared;
import dev.descent.formula.Formula;
import dev.descent.input.Origin;
import dev.descent.input.TrainingData;
import dev.descent.input.table.MissingRule;
import dev.descent.input.text.ReadOptions;
import dev.descent.kernel.Block;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Random formulas give the model matrix of R, and keep the rows that R keeps. It needs Rscript on
 * the PATH.
 */
@Tag("slow")
class ModelMatrixAgainstRTest {
  private static final int FORMULAS = 500;
  private static final int TABLES = 25;
  private static final int ROWS = 120;

  /** Writes the names and the rows of each matrix, without the intercept and after the label. */
  private static final String SCRIPT =
      """
      library(splines)
      Sys.setlocale("LC_COLLATE", "C")
      jobs <- read.delim("jobs.tsv", header = FALSE, quote = "")
      for (k in seq_len(nrow(jobs))) {
        d <- read.csv(jobs[k, 1], na.strings = "")
        d$day <- as.Date(d$day)
        frame <- model.frame(as.formula(jobs[k, 2]), d, drop.unused.levels = TRUE)
        x <- model.matrix(attr(frame, "terms"), frame)
        x <- cbind(y = model.response(frame), x[, colnames(x) != "(Intercept)", drop = FALSE])
        cells <- apply(x, 1, function(row) paste(sprintf("%.17g", row), collapse = "\\t"))
        writeLines(c(paste(colnames(x), collapse = "\\t"), cells), paste0(k - 1, ".tsv"))
      }
      """;

  private static final List<String> VARIABLES =
      List.of(
          "x",
          "z",
          "u",
          "a",
          "a",
          "b",
          "b",
          "g",
          "day",
          "factor(k)",
          "factor(week)",
          "log(u)",
          "log2(u)",
          "I(x^2)",
          "I(x/u)",
          "round(x, 1)",
          "k%%2",
          "factor(k%/%2)",
          "scale(z)",
          "I(scale(u)^2)",
          "ns(x, 3)",
          "ns(u, 3)",
          "ns(z, 2)",
          "ns(day, 4)",
          "bs(u, df = 5)",
          "ns(u, knots = 2:3)",
          "poly(u, 2)",
          "poly(u, 3, raw = TRUE)",
          "cut(u, c(0, 2, 3, Inf))",
          "cut(x, c(-Inf, 0, Inf), right = FALSE)",
          "I(x > 0)",
          "is.na(z)",
          "I(a == g)",
          "I(a != \"q\")",
          "I(k %in% 2:3)",
          "I(g %in% c(\"p\", \"r\"))",
          "I(x > 0 | z > 0)",
          "I(x > 0 & b == \"v\")",
          "ifelse(is.na(z), 0, z)",
          "ifelse(b == \"v\", x, u)",
          "pmax(x, z)",
          "I(day >= \"2021-03-01\")");

  @TempDir Path scratch;

  private Path table(int seed) {
    Random random = new Random(seed);
    UnaryOperator<Object> holed = cell -> random.nextInt(25) == 0 ? "" : cell;
    return Texts.table(
        scratch,
        "y,x,z,u,k,a,b,g,day,week",
        ROWS,
        i ->
            List.of(
                i,
                holed.apply(Math.round(1_000 * random.nextGaussian()) / 1_000.0 + 0.0001),
                i == 0 ? "" : holed.apply(random.nextGaussian()),
                0.5 + 4 * random.nextDouble(),
                holed.apply(1 + random.nextInt(4)),
                holed.apply("pqr".charAt(random.nextInt(3))),
                holed.apply("uv".charAt(random.nextInt(2))),
                // Only one row has this level, and it is often skipped.
                i == 0 ? "s" : holed.apply("pqr".charAt(random.nextInt(3))),
                holed.apply(LocalDate.of(2021, 1, 1).plusDays(random.nextInt(120))),
                holed.apply(LocalDate.of(2021, 1, 4).plusWeeks(random.nextInt(3)))));
  }

  private static String formula(Random random) {
    Supplier<String> variable = () -> VARIABLES.get(random.nextInt(VARIABLES.size()));
    Supplier<String> term =
        () -> {
          String form =
              List.of(
                      "A",
                      "A",
                      "A",
                      "A:B",
                      "A:B",
                      "A*B",
                      "A/B",
                      "A:B:C",
                      "(A + B):C",
                      "(A + B + C)^2")
                  .get(random.nextInt(10));
          List<String> some =
              Stream.generate(variable)
                  .map(own -> own.contains("%%") ? "I(" + own + ")" : own)
                  .distinct()
                  .limit(3)
                  .toList();
          return StringUtils.replaceEach(
              form, new String[] {"A", "B", "C"}, some.toArray(String[]::new));
        };
    return Stream.generate(term)
        .limit(1 + random.nextInt(3))
        .collect(Collectors.joining(" + ", "y ~ ", random.nextInt(3) == 0 ? " - 1" : ""));
  }

  private static boolean hasR() {
    return Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
        .anyMatch(folder -> Files.isExecutable(Path.of(folder, "Rscript")));
  }

  /** R writes a level or an index straight after its variable. */
  private static String bare(String name) {
    return name.replaceAll("[=\\[\\] ]", "");
  }

  @Test
  void randomFormulasGiveRsModelMatrix() throws IOException, InterruptedException {
    Assumptions.assumeTrue(hasR(), "no Rscript on the PATH");
    List<Path> tables = IntStream.range(0, TABLES).mapToObj(this::table).toList();
    Random random = new Random(1);
    List<String> formulas = Stream.generate(() -> formula(random)).limit(FORMULAS).toList();
    Texts.write(
        scratch,
        "jobs.tsv",
        IntStream.range(0, FORMULAS)
            .mapToObj(k -> tables.get(k % TABLES) + "\t" + formulas.get(k) + "\n")
            .collect(Collectors.joining()));
    Path log = scratch.resolve("r.log");
    Process r =
        new ProcessBuilder("Rscript", Texts.write(scratch, "matrices.R", SCRIPT).toString())
            .directory(scratch.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    assertThat(r.waitFor()).as(Texts.read(log)).isZero();
    List<String> faults = new ArrayList<>();
    for (int k = 0; k < FORMULAS; k++) {
      try {
        compare(
            tables.get(k % TABLES),
            formulas.get(k),
            Texts.read(scratch.resolve(k + ".tsv"))
                .lines()
                .map(line -> line.split("\t", -1))
                .toList());
      } catch (AssertionError | IllegalArgumentException e) {
        faults.add(formulas.get(k) + ": " + StringUtils.abbreviate(e.getMessage(), 400));
      }
    }
    assertThat(faults).isEmpty();
  }

  private static void compare(Path table, String text, List<String[]> expected) {
    Formula formula = Formula.parse(text);
    Roles roles =
        new Roles(
            "",
            Roles.Selection.ALL,
            AuxiliaryColumns.NONE,
            MissingRule.DEFAULT,
            Optional.of(formula),
            BaseLevels.FIRST);
    Model model = Model.of(new Squared(), Penalty.NONE, formula.expand(List.of()).intercept());
    try (TrainingData data =
        TrainingData.read(
            Spark.context(),
            new Origin.Files(table.toString()),
            ReadOptions.AUTO,
            roles,
            model,
            Optional.empty())) {
      int width = data.encoding().width();
      assertThat(
              IntStream.range(0, width).mapToObj(data.names()).map(ModelMatrixAgainstRTest::bare))
          .containsExactlyElementsOf(
              Arrays.stream(expected.get(0)).skip(1).map(ModelMatrixAgainstRTest::bare).toList());
      int row = 1;
      for (Block block : data.blocks().collect()) {
        double[] entries = block.toArray();
        for (int i = 0; i < block.rows(); i++) {
          double[] cells =
              Arrays.stream(expected.get(row++)).mapToDouble(Double::parseDouble).toArray();
          assertThat(block.label(i)).as("the row that is kept").isEqualTo(cells[0]);
          for (int j = 0; j < width; j++) {
            assertThat(entries[i * width + j])
                .as(expected.get(0)[j + 1])
                .isCloseTo(cells[j + 1], within(1e-9 * (1 + Math.abs(cells[j + 1]))));
          }
        }
      }
      assertThat(row).as("the number of rows").isEqualTo(expected.size());
    }
  }
}
