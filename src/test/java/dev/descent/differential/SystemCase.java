package dev.descent.differential;

import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A linear system and the options of {@code solve}. {@link SystemGenerator} fills it in. */
final class SystemCase implements Case {
  final List<String> options = new ArrayList<>();
  final String kind;
  final double[][] a;
  final boolean spd;
  double[] b;

  /** The unit in which each unknown is measured. */
  double[] units;

  double l2;
  final double[] low;
  final double[] high;
  Optional<double[]> start = Optional.empty();

  SystemCase(String kind, double[][] a, boolean spd) {
    this.kind = kind;
    this.a = a;
    this.spd = spd;
    units = Vectors.of(columns(), j -> 1);
    low = Vectors.of(columns(), j -> Double.NEGATIVE_INFINITY);
    high = Vectors.of(columns(), j -> Double.POSITIVE_INFINITY);
  }

  int columns() {
    return a[0].length;
  }

  @Override
  public List<Object> write(Path folder) {
    List<String> entries = new ArrayList<>();
    for (int i = 0; i < a.length; i++) {
      for (int j = 0; j < columns(); j++) {
        if (a[i][j] != 0) {
          entries.add((i + 1) + " " + (j + 1) + " " + a[i][j] + "\n");
        }
      }
    }
    return solve(folder, kind, columns(), entries, b, options, start);
  }

  /** Writes a system's files, and returns the command that solves it. */
  static List<Object> solve(
      Path folder,
      String kind,
      int columns,
      List<String> entries,
      double[] b,
      List<String> options,
      Optional<double[]> start) {
    String header =
        "%%MatrixMarket matrix coordinate real general\n"
            + b.length
            + " "
            + columns
            + " "
            + entries.size()
            + "\n";
    Path matrix = Texts.write(folder, kind + ".mtx", header + String.join("", entries));
    List<Object> arguments =
        new ArrayList<>(
            List.of("solve --matrix", matrix, "--rhs", Texts.vector(folder, "rhs.csv", b)));
    arguments.addAll(options);
    start.ifPresent(
        values -> arguments.addAll(List.of("--start", Texts.vector(folder, "start.txt", values))));
    return arguments;
  }

  @Override
  public Run run(List<Object> arguments, Path folder) {
    return Run.written(arguments, folder.resolve("out"));
  }

  @Override
  public Verdict judge(Run run) {
    return SystemJudge.judge(this, run);
  }
}
