package dev.descent.spark.internals;

import dev.descent.base.UsageException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.expressions.BasePredicate;
import org.apache.spark.sql.catalyst.expressions.BindReferences;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.package$;
import org.apache.spark.sql.catalyst.optimizer.CollapseProject;
import org.apache.spark.sql.catalyst.parser.ParseException;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.execution.LogicalRDD;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A condition in Spark SQL that Catalyst has resolved, for rows that come from no DataFrame. */
public record RowCondition(Expression bound) implements Serializable {
  /** Returns the names that a condition mentions, as a set that ignores case. */
  public static Set<String> names(SparkSession session, String condition) {
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    try {
      parts(session.sessionState().sqlParser().parseExpression(condition)).stream()
          .filter(UnresolvedAttribute.class::isInstance)
          .forEach(name -> names.add(((UnresolvedAttribute) name).nameParts().last()));
    } catch (ParseException e) {
      ExceptionUtils.rethrow(e);
    }
    return names;
  }

  private static List<Expression> parts(Expression whole) {
    List<Expression> parts = new ArrayList<>(List.of(whole));
    for (int k = 0; k < parts.size(); k++) {
      parts.get(k).children().foreach(parts::add);
    }
    return parts;
  }

  /** Resolves a condition over rows of a schema. Whatever is no number is given to it as text. */
  public static RowCondition of(SparkSession session, StructType schema, String condition) {
    StructField[] fields = schema.fields();
    StructField[] given = new StructField[fields.length];
    Column[] typed = new Column[fields.length];
    for (int j = 0; j < fields.length; j++) {
      DataType type = fields[j].dataType();
      given[j] =
          DataTypes.createStructField(
              "c" + j, type instanceof NumericType ? type : DataTypes.StringType, true);
      typed[j] = functions.col("c" + j).cast(type).as(fields[j].name());
    }
    JavaRDD<Row> none = JavaSparkContext.fromSparkContext(session.sparkContext()).emptyRDD();
    Dataset<Row> rows = session.createDataFrame(none, new StructType(given)).select(typed);
    rows.where(condition).queryExecution().assertAnalyzed();
    LogicalPlan plan =
        rows.select(functions.expr(condition).as("holds")).queryExecution().optimizedPlan();
    // Catalyst computes a value that is used twice, as in BETWEEN, in a projection of its own.
    while (plan instanceof Project upper && upper.child() instanceof Project lower) {
      plan =
          new Project(
              CollapseProject.buildCleanedProjectList(upper.projectList(), lower.projectList()),
              lower.child());
    }
    if (!(plan instanceof Project project && project.child() instanceof LogicalRDD)) {
      throw new UsageException(
          "On text, --where takes a condition on one row, without a subquery.");
    }
    Expression value = (Expression) project.projectList().head();
    return new RowCondition(
        BindReferences.bindReference(
            value, package$.MODULE$.AttributeSeq(project.child().output()), false));
  }

  /** Returns the places in the schema of the columns that the condition reads. */
  public int[] columns() {
    return parts(bound).stream()
        .filter(BoundReference.class::isInstance)
        .mapToInt(column -> ((BoundReference) column).ordinal())
        .distinct()
        .sorted()
        .toArray();
  }

  /** Returns the test for one task. */
  public Predicate<InternalRow> open(int partition) {
    BasePredicate test = org.apache.spark.sql.catalyst.expressions.Predicate.create(bound);
    test.initialize(partition);
    return test::eval;
  }
}
