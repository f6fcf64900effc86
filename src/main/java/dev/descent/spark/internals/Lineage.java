package dev.descent.spark.internals;

import org.apache.commons.lang3.reflect.MethodUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import scala.Option;
import scala.collection.immutable.List;
import scala.collection.immutable.List$;

/** Lets a DataFrame that was made of an RDD answer to the columns of the one that it came from. */
public final class Lineage {
  private Lineage() {}

  /**
   * Returns some rows whose first columns are those of an input, so that {@code
   * select(input.col("id"))} works.
   */
  public static Dataset<Row> continuing(Dataset<?> input, Dataset<Row> rows) {
    LogicalPlan before = input.queryExecution().analyzed();
    LogicalPlan plan = rows.queryExecution().analyzed();
    List<NamedExpression> columns = List$.MODULE$.empty();
    for (int j = plan.output().size() - 1; j >= 0; j--) {
      Attribute column = plan.output().apply(j);
      NamedExpression named =
          j >= before.output().size()
              ? column
              : new Alias(
                  column,
                  column.name(),
                  before.output().apply(j).exprId(),
                  before.output().apply(j).qualifier(),
                  Option.empty(),
                  List$.MODULE$.empty());
      columns = new scala.collection.immutable.$colon$colon<>(named, columns);
    }
    Project renamed = new Project(columns, plan);
    // Spark Connect knows a DataFrame by a tag on its plan, and gives the topmost plan a new one.
    renamed.copyTagsFrom(before);
    return frameOf(rows, renamed).select("*");
  }

  @SuppressWarnings(
      "unchecked") // The method's class differs between Spark 3.5 and 4, and its result does not.
  private static Dataset<Row> frameOf(Dataset<Row> any, LogicalPlan plan) {
    try {
      return (Dataset<Row>)
          MethodUtils.invokeStaticMethod(any.getClass(), "ofRows", any.sparkSession(), plan);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This Spark cannot make a DataFrame of a plan.", e);
    }
  }
}
