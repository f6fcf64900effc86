package dev.descent.output.report;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.Locale;

/** Draws an estimate and its interval in a cell of a table. */
final class IntervalBar {
  private IntervalBar() {}

  /**
   * Takes the estimate and the ends of its interval, which may be NaN, or nothing for an empty
   * cell.
   */
  static String cell(Axis scale, double... effect) {
    double[] at =
        Arrays.stream(effect)
            .map(value -> 100 * Math.max(0, Math.min(1, scale.position(value))))
            .toArray();
    boolean hasInterval = at.length > 0 && Vec.isFinite(at);
    String style = hasInterval && effect[1] * effect[2] <= 0 ? "unsure" : "sure";
    return String.format(
        Locale.ROOT,
        "<td class=\"bar\"><span class=\"%s\"><u style=\"left:%.1f%%\"></u>%s%s</span></td>",
        style,
        100 * scale.position(0),
        hasInterval
            ? String.format(
                Locale.ROOT, "<s style=\"left:%.1f%%;width:%.1f%%\"></s>", at[1], at[2] - at[1])
            : "",
        at.length > 0 ? String.format(Locale.ROOT, "<b style=\"left:%.1f%%\"></b>", at[0]) : "");
  }
}
