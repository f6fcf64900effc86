package dev.descent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Options;
import dev.descent.optimize.Step;
import dev.descent.testing.Algebra;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.mllib.linalg.distributed.DistributedMatrix;
import org.apache.spark.mllib.linalg.distributed.IndexedRow;
import org.apache.spark.mllib.linalg.distributed.IndexedRowMatrix;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways in from code. */
class DescentTest {
  private static final double[][] A = {{4, 1, 0}, {1, 3, 0}, {0, 0, 0}, {0, 2, 5}};
  private static final double[] X = {1, -2, 3};
  private static final double[] B = Algebra.times(A, X);

  private static Dataset<Row> frame(DataType type, Object... rows) {
    return Spark.session()
        .createDataFrame(
            IntStream.range(0, rows.length)
                .mapToObj(i -> RowFactory.create(rows[i], B[i]))
                .toList(),
            new StructType().add("a.`row`", type).add("b", DataTypes.DoubleType));
  }

  @Test
  void solvesDataFramesOfDenseAndSparseVectorsAndOfArrays() {
    Dataset<Row> vectors =
        frame(
            SQLDataTypes.VectorType(),
            Vectors.dense(A[0]),
            Vectors.dense(A[1]).toSparse(),
            Vectors.dense(A[2]).toSparse(),
            Vectors.dense(A[3]));
    Dataset<Row> arrays =
        frame(
            DataTypes.createArrayType(DataTypes.IntegerType),
            Arrays.stream(A)
                .map(row -> Arrays.stream(row).mapToInt(v -> (int) v).toArray())
                .toArray());
    for (Dataset<Row> data : List.of(vectors, vectors.coalesce(1), arrays)) {
      assertThat(Descent.create().solve(data, "a.`row`", "b").x())
          .containsExactly(X, within(1e-14));
    }
  }

  @Test
  void solvesEachOfMllibsDistributedMatrices() {
    IndexedRowMatrix indexed =
        new IndexedRowMatrix(
            Spark.context()
                .parallelize(
                    IntStream.range(0, 4)
                        .mapToObj(
                            i ->
                                new IndexedRow(
                                    i, org.apache.spark.mllib.linalg.Vectors.dense(A[i])))
                        .toList(),
                    3)
                .rdd());
    for (DistributedMatrix matrix :
        List.of(
            indexed,
            indexed.toRowMatrix(),
            indexed.toCoordinateMatrix(),
            indexed.toBlockMatrix(2, 2))) {
      assertThat(Descent.create().solve(matrix, B).x()).containsExactly(X, within(1e-14));
    }
    assertThatThrownBy(() -> Descent.create().solve(indexed, new double[3]))
        .hasMessageContainingAll("4 rows", "3 entries");
  }

  @Test
  void refusesUnusableRowsWithTheirPlace() {
    DataType vector = SQLDataTypes.VectorType();
    Map.of(
            frame(vector, Vectors.dense(A[0]), Vectors.dense(1, 2)),
            "differ in length",
            frame(vector, Vectors.dense(A[0]), Vectors.dense(1, 2)).coalesce(1),
            "row 2, column 'a.`row`': the vector has size 2",
            frame(vector, Vectors.dense(A[0]), Vectors.dense(1, Double.NaN, 2)),
            "Row 2, column '2': NaN",
            frame(vector, Vectors.dense(A[0]), null),
            "null",
            frame(vector),
            "no usable rows")
        .forEach(
            (data, words) ->
                assertThatThrownBy(() -> Descent.create().solve(data, "a.`row`", "b"))
                    .isInstanceOf(InvalidInputException.class)
                    .hasMessageContaining(words));
  }

  @Test
  void leavesTheCallersArraysAndCacheAlone() {
    double[] start = X.clone();
    JavaRDD<LabeledPoint> rows = Algebra.rows(A, B, 2);
    Solution solution = Descent.create().withStart(start).solve(rows);
    solution.x()[0] = 99;
    assertThat(solution.result().iterations()).isZero();
    assertThat(start).isEqualTo(X).isEqualTo(solution.x());
    assertThat(rows.getStorageLevel()).isEqualTo(StorageLevel.NONE());
  }

  @Test
  void fitsADataFrameWithTextAndNulls() {
    Dataset<Row> data =
        Spark.session()
            .sql(
                "SELECT * FROM VALUES ('a', 1, 3.0), ('b', 2, 15.0), ('a', 3, 7.0), ('b', 5, 21.0),"
                    + " ('a', NULL, 0.0) AS t(kind, x, y)");
    Solution solution = Descent.create().fit(data, "y");
    assertThat(solution.names()).containsExactly("kind=b", "x");
    assertThat(solution.result().x()).containsExactly(new double[] {10, 2, 1}, within(1e-12));
    assertThat(solution.warnings()).singleElement().asString().contains("Skipped 1 of 5");
  }

  @ParameterizedTest
  @ValueSource(strings = {"executors", "driver"})
  void sumsTheCallersLossOverRows(String placement) {
    // The sum of exp(x) - v x is least at the logarithm of the mean.
    Solution solution =
        Descent.create()
            .withPlacement(placement)
            .minimize(
                Spark.session().range(1, 100),
                (row, x, gradient) -> {
                  gradient[0] += Math.exp(x[0]) - row;
                  return Math.exp(x[0]) - row * x[0];
                },
                new double[] {0});
    assertThat(solution.converged()).isTrue();
    assertThat(solution.rows()).isEqualTo(99);
    assertThat(solution.x()[0]).isCloseTo(Math.log(50), within(1e-9));
  }

  @Test
  void aSettingThatACallWouldIgnoreIsRefused() {
    JavaRDD<LabeledPoint> rows = Algebra.rows(new double[][] {{1}}, new double[] {1}, 1);
    assertThatThrownBy(() -> Descent.create().withLoss("huber").solve(rows))
        .hasMessage("withLoss does not apply to solve.");
    assertThatThrownBy(
            () -> Descent.create().withL2(1).minimize(rows, (row, x, gradient) -> 0, new double[1]))
        .hasMessage("withL2 does not apply to minimize.");
  }

  /** Has y = 1 + 2 x + 10 [code = 2] wherever x is not -999. */
  private static Dataset<Row> coded() {
    return Spark.session()
        .sql(
            "SELECT * FROM VALUES (1, 1, 5, 3.0), (2, 2, 1, 15.0), (1, 3, 4, 7.0), (2, 5, 9, 21.0),"
                + " (1, -999, 2, 0.0) AS t(code, x, `a,b`, y)");
  }

  @Test
  void choosesColumnsAndMarkersAsTheCommandLineDoes() {
    Descent marked = Descent.create().withNa("-999").withCategorical("code");
    for (Descent descent :
        List.of(
            marked.withDrop("a,b"),
            marked.withFeatures("code", "x"),
            marked.with("--features", "code,x"))) {
      Solution solution = descent.fit(coded(), "y");
      assertThat(solution.names()).containsExactly("code=2", "x");
      assertThat(solution.result().x()).containsExactly(new double[] {10, 2, 1}, within(1e-10));
    }
    assertThatThrownBy(() -> marked.withMissing("error").fit(coded(), "y"))
        .isInstanceOf(InvalidInputException.class)
        .hasMessageContaining("use withMissing(\"skip\")");
  }

  @Test
  void writesAResultFolderAndStartsFromIt(@TempDir Path scratch) {
    String folder = scratch.resolve("result").toString();
    Descent descent = Descent.create().withNa("-999").withFeatures("code", "x");
    descent.with("out", folder).fit(coded(), "y");
    Solution again = descent.withStart(folder).with("max-iterations", "0").fit(coded(), "y");
    assertThat(again.result().x()).containsExactly(new double[] {10, 2, -9}, within(1e-10));
  }

  @Test
  void runsACommandOnTheFilesThatItsOptionsName(@TempDir Path scratch) {
    Path file = Texts.write(scratch, "t.txt", "notes\nx;label\n1;3\n2;5\n4;9\n");
    Descent descent = Descent.create().with("data", file.toString()).with("skip", "1");
    assertThat(descent.run(Spark.session(), "fit").result().x())
        .containsExactly(new double[] {2, 1}, within(1e-10));
    assertThatThrownBy(() -> descent.fit(coded(), "y"))
        .hasMessage("--data does not apply to a DataFrame.");
    assertThatThrownBy(() -> Descent.create().run(Spark.session(), "solve"))
        .hasMessage("solve needs --matrix.");
    assertThatThrownBy(() -> descent.with("lable", "y")).hasMessage("'lable' is not an option.");
  }

  @Test
  void theLaterOfWithOptionsAndANamedOptionHolds() {
    JavaRDD<LabeledPoint> rows = Algebra.rows(A, B, 1);
    Options three = Options.defaults().withStep(Step.fixed(0.01)).withMaxIterations(3);
    assertThat(
            Descent.create()
                .with("max-iterations", "2")
                .withOptions(three)
                .solve(rows)
                .result()
                .iterations())
        .isEqualTo(3);
    assertThat(
            Descent.create()
                .withOptions(three)
                .with("max-iterations", "2")
                .solve(rows)
                .result()
                .iterations())
        .isEqualTo(2);
  }

  @Test
  void adviceInASolutionNamesTheFacadesMethods() {
    Dataset<Row> separable = Spark.session().range(6).selectExpr("id AS x", "int(id > 2) AS y");
    assertThat(Descent.create().withLoss("logistic").fit(separable, "y").result().message())
        .contains("withL2(0.001)");
  }
}
