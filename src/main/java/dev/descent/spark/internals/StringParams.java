package dev.descent.spark.internals;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamValidators$;
import scala.Function1;
import scala.reflect.ClassTag;
import scala.reflect.ClassTag$;

/** Makes string params, whose constructors take a class tag in Spark 4.0.0 and in no other. */
public final class StringParams {
  private StringParams() {}

  public static Param<String> of(String parent, String name, String doc) {
    Function1<String, Object> valid = ParamValidators$.MODULE$.alwaysTrue();
    try {
      return new Param<>(parent, name, doc, valid);
    } catch (NoSuchMethodError absent) {
      return tagged(parent, name, doc, valid);
    }
  }

  @SuppressWarnings("unchecked") // The tag is that of String.
  private static Param<String> tagged(
      String parent, String name, String doc, Function1<String, Object> valid) {
    try {
      return Param.class
          .getConstructor(String.class, String.class, String.class, Function1.class, ClassTag.class)
          .newInstance(parent, name, doc, valid, ClassTag$.MODULE$.apply(String.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Descent knows no constructor of this Spark's Param.", e);
    }
  }
}
