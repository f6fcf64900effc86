package dev.descent.spark.internals;

import dev.descent.base.UsageException;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.BasePredicate;
import org.apache.spark.sql.catalyst.expressions.BindReferences;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.package$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.execution.LogicalRDD;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;

/** A condition in Spark SQL that Catalyst has resolved, for rows that come from no DataFrame. */
public record RowCondition(Expression bound) implements Serializable {
  /** Resolves a condition over rows of a schema. */
  public static RowCondition of(SparkSession session, StructType schema, String condition) {
    JavaRDD<Row> none = JavaSparkContext.fromSparkContext(session.sparkContext()).emptyRDD();
    Dataset<Row> rows = session.createDataFrame(none, schema);
    rows.where(condition).queryExecution().assertAnalyzed();
    LogicalPlan plan =
        rows.select(functions.expr(condition).as("holds")).queryExecution().optimizedPlan();
    if (!(plan instanceof Project project && project.child() instanceof LogicalRDD)) {
      throw new UsageException(
          "On a text file, --where takes a condition on one row, without a subquery.");
    }
    Expression value = (Expression) project.projectList().head();
    return new RowCondition(
        BindReferences.bindReference(
            value, package$.MODULE$.AttributeSeq(project.child().output()), false));
  }

  /** Returns the places in the schema of the columns that the condition reads. */
  public int[] columns() {
    Set<Integer> read = new TreeSet<>();
    Deque<Expression> open = new ArrayDeque<>(List.of(bound));
    while (!open.isEmpty()) {
      if (open.peek() instanceof BoundReference column) {
        read.add(column.ordinal());
      }
      open.pop().children().foreach(open::add);
    }
    return read.stream().mapToInt(j -> j).toArray();
  }

  /** Returns the test for one task. */
  public Predicate<InternalRow> open(int partition) {
    BasePredicate test = org.apache.spark.sql.catalyst.expressions.Predicate.create(bound);
    test.initialize(partition);
    return test::eval;
  }
}
