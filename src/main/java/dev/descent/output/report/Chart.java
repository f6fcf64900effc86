package dev.descent.output.report;

import dev.descent.base.Vec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One plot as inline SVG. Its colours come from the page's style sheet. */
final class Chart {
  private static final int WIDTH = 440;
  private static final int HEIGHT = 300;
  private static final int LEFT = 68;
  private static final int RIGHT = 20;
  private static final int TOP = 10;
  private static final int BOTTOM = 44;
  private static final String LABELS =
      "<text x='%s' y='%s' text-anchor='middle'>%s</text><text transform='translate(12"
          + " %s)rotate(-90)' text-anchor='middle'>%s</text>";
  private static final String FIGURE =
      "<figure><h3>%s</h3><svg viewBox=\"0 0 %s %s\" role=\"img\""
          + " aria-label=\"%1$s\">%s%s</svg><figcaption>%s</figcaption></figure>";

  private final Axis x;
  private final Axis y;
  private final StringBuilder marks = new StringBuilder();
  private final List<String> legend = new ArrayList<>();

  Chart(Axis x, Axis y) {
    this.x = x;
    this.y = y;
  }

  /** Returns a point for each item. */
  static <T> List<double[]> points(List<T> items, ToDoubleFunction<T> x, ToDoubleFunction<T> y) {
    return items.stream()
        .map(item -> new double[] {x.applyAsDouble(item), y.applyAsDouble(item)})
        .toList();
  }

  /** Returns the x values of some points. */
  static DoubleStream xs(List<double[]> points) {
    return points.stream().mapToDouble(point -> point[0]);
  }

  /** Returns the y values of all points of some lines. */
  static DoubleStream ys(List<List<double[]>> lines) {
    return lines.stream().flatMap(List::stream).mapToDouble(point -> point[1]);
  }

  private double left(double value) {
    return LEFT + x.position(value) * (WIDTH - LEFT - RIGHT);
  }

  private double top(double value) {
    return HEIGHT - BOTTOM - y.position(value) * (HEIGHT - TOP - BOTTOM);
  }

  private String at(double[] point) {
    return String.format(Locale.ROOT, "%.1f %.1f", left(point[0]), top(point[1]));
  }

  private static Stream<double[]> finite(List<double[]> points) {
    return points.stream().filter(Vec::isFinite);
  }

  Chart line(String style, List<double[]> points) {
    return path(style, finite(points).map(this::at).collect(Collectors.joining("L", "M", "")));
  }

  /** Draws a straight line between two points. */
  Chart line(String style, double fromX, double fromY, double toX, double toY) {
    return line(style, List.of(new double[] {fromX, fromY}, new double[] {toX, toY}));
  }

  /** Draws a horizontal guide across the whole chart. */
  Chart guideAt(double height) {
    return line("guide", x.low(), height, x.high(), height);
  }

  /** Draws a line segment for each pair of consecutive points. */
  Chart segments(String style, List<double[]> ends) {
    return path(
        style,
        IntStream.range(0, ends.size())
            .mapToObj(i -> (i % 2 == 0 ? "M" : "L") + at(ends.get(i)))
            .collect(Collectors.joining()));
  }

  /** Fills the area between two lines, unless a point is not finite. */
  Chart band(List<double[]> low, List<double[]> high) {
    List<double[]> outline = new ArrayList<>(high);
    Collections.reverse(outline);
    outline.addAll(low);
    return outline.stream().allMatch(Vec::isFinite) ? line("band", outline) : this;
  }

  Chart dots(String style, List<double[]> points) {
    return path(
        style + " dots",
        finite(points)
            .map(point -> "M" + at(point) + "h0")
            .distinct()
            .collect(Collectors.joining()));
  }

  private Chart path(String style, String steps) {
    if (steps.length() > 1) {
      marks.append("<path class=\"").append(style).append("\" d=\"").append(steps).append("\"/>");
    }
    return this;
  }

  Chart key(String style, String meaning) {
    legend.add("<span class=\"key " + style + "\">" + Report.escape(meaning) + "</span>");
    return this;
  }

  /** Returns the figure, with ticks along x no closer than {@code finestX}. */
  String html(String title, double finestX) {
    StringBuilder svg = new StringBuilder();
    int bottom = HEIGHT - BOTTOM;
    for (double tick : x.ticks(finestX)) {
      svg.append(
          String.format(
              Locale.ROOT,
              "<path class='grid' d='M%.1f %dV%d'/><text x='%1$.1f' y='%d'"
                  + " text-anchor='middle'>%s</text>",
              left(tick),
              TOP,
              bottom,
              bottom + 17,
              x.text(tick)));
    }
    for (double tick : y.ticks(0)) {
      svg.append(
          String.format(
              Locale.ROOT,
              "<path class='grid' d='M%d %.1fH%d'/><text x='%d' y='%2$.1f' dy='4'"
                  + " text-anchor='end'>%s</text>",
              LEFT,
              top(tick),
              WIDTH - RIGHT,
              LEFT - 6,
              y.text(tick)));
    }
    String xLabel = Report.escape(x.label());
    String yLabel = Report.escape(y.label());
    svg.append(
        LABELS.formatted(
            (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 6, xLabel, (TOP + bottom) / 2, yLabel));
    return FIGURE.formatted(
        Report.escape(title), WIDTH, HEIGHT, svg, marks, String.join(" ", legend));
  }
}
