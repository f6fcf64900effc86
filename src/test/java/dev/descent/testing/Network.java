package dev.descent.testing;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.SparseVector;
import scala.Tuple2;

/**
 * A sparse square matrix, usually built from weighted edges, with a product that shares no code
 * with Descent.
 */
public final class Network implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int[][] columns;
  private final double[][] values;

  public Network(int size) {
    columns = new int[size][0];
    values = new double[size][0];
  }

  public int size() {
    return columns.length;
  }

  /** Adds to one entry. */
  public void add(int row, int column, double value) {
    int k = Arrays.binarySearch(columns[row], column);
    if (k < 0) {
      k = -k - 1;
      int[] wider = Arrays.copyOf(columns[row], columns[row].length + 1);
      double[] more = Arrays.copyOf(values[row], wider.length);
      System.arraycopy(wider, k, wider, k + 1, wider.length - k - 1);
      System.arraycopy(more, k, more, k + 1, more.length - k - 1);
      wider[k] = column;
      more[k] = 0;
      columns[row] = wider;
      values[row] = more;
    }
    values[row][k] += value;
  }

  /** Adds a conductance between two unknowns, of which -1 is the ground. */
  public void link(int one, int other, double conductance) {
    for (int[] ends : new int[][] {{one, other}, {other, one}}) {
      if (ends[0] >= 0) {
        add(ends[0], ends[0], conductance);
      }
      if (ends[0] >= 0 && ends[1] >= 0) {
        add(ends[0], ends[1], -conductance);
      }
    }
  }

  /**
   * Diffusion on a grid whose border is grounded. The conductance is given an edge's first unknown.
   */
  public static Network grid(int side, int dimensions, IntToDoubleFunction conductance) {
    Network grid = new Network((int) Math.pow(side, dimensions));
    for (int axis = 0, stride = 1; axis < dimensions; axis++, stride *= side) {
      for (int i = 0; i < grid.size(); i++) {
        int place = i / stride % side;
        if (place == 0) {
          grid.link(i, -1, conductance.applyAsDouble(i));
        }
        grid.link(i, place + 1 < side ? i + stride : -1, conductance.applyAsDouble(i));
      }
    }
    return grid;
  }

  /** A grid with log-normal conductances. */
  public static Network diffusion(int side, int dimensions) {
    SplittableRandom random = new SplittableRandom(side);
    return grid(side, dimensions, any -> Math.exp(random.nextGaussian()));
  }

  /** A grid whose conductance jumps by 1,000 between the squares of a chessboard. */
  public static Network jumps(int side) {
    return grid(side, 2, i -> (i / side * 7 / side + i % side * 7 / side) % 2 == 0 ? 1 : 1_000);
  }

  /**
   * Linear finite elements on triangles whose corners are moved and whose diagonals lie by chance.
   */
  public static Network mesh(int side) {
    SplittableRandom random = new SplittableRandom(side);
    Network mesh = new Network(side * side);
    double[][] points = new double[mesh.size()][];
    Arrays.setAll(
        points,
        i ->
            new double[] {
              i % side + random.nextDouble(-0.24, 0.24),
              Math.floorDiv(i, side) + random.nextDouble(-0.24, 0.24)
            });
    for (int i = 0; i < mesh.size() - side; i++) {
      if (i % side == 0) {
        mesh.link(i, -1, 1);
      }
      if (i % side + 1 < side) {
        int[] ring = {i, i + 1, i + side + 1, i + side};
        int turn = random.nextInt(2);
        mesh.triangle(points, ring[turn], ring[turn + 1], ring[turn + 2]);
        mesh.triangle(points, ring[turn], ring[turn + 2], ring[(turn + 3) % 4]);
      }
    }
    return mesh;
  }

  /** Each side conducts half the cotangent of the angle across from it, which may be negative. */
  private void triangle(double[][] points, int... corners) {
    for (int k = 0; k < 3; k++) {
      double[] at = points[corners[k]];
      double[] p = points[corners[(k + 1) % 3]];
      double[] q = points[corners[(k + 2) % 3]];
      double dot = (p[0] - at[0]) * (q[0] - at[0]) + (p[1] - at[1]) * (q[1] - at[1]);
      double cross = (p[0] - at[0]) * (q[1] - at[1]) - (p[1] - at[1]) * (q[0] - at[0]);
      link(corners[(k + 1) % 3], corners[(k + 2) % 3], dot / Math.abs(cross) / 2);
    }
  }

  /** The Laplacian of a graph in which each new node links to so many others, by their degree. */
  public static Network powerLaw(int size, int links) {
    SplittableRandom random = new SplittableRandom(size);
    Network graph = new Network(size);
    int[] ends = new int[2 * links * size];
    for (int i = 1, count = 0; i < size; i++) {
      for (int k = 0, known = count; k < links; k++) {
        int other = known == 0 ? 0 : ends[random.nextInt(known)];
        graph.link(i, other, 1);
        ends[count++] = i;
        ends[count++] = other;
      }
    }
    return graph;
  }

  /** The stiffness of a plane truss, with two unknowns a joint and many positive entries. */
  public static Network truss(int side) {
    Network truss = new Network(2 * side * side);
    for (int i = 0; i < side * side; i++) {
      for (int[] step : new int[][] {{1, 0}, {0, 1}, {1, 1}, {-1, 1}}) {
        int x = i % side + step[0];
        int y = i / side + step[1];
        if (x >= 0 && x < side && y < side) {
          int[] at = {2 * i, 2 * i + 1, 2 * (y * side + x), 2 * (y * side + x) + 1};
          double[] strain = {step[0], step[1], -step[0], -step[1]};
          IntStream.range(0, 16)
              .forEach(k -> truss.add(at[k / 4], at[k % 4], strain[k / 4] * strain[k % 4]));
        }
      }
    }
    IntStream.range(0, 2 * side).forEach(i -> truss.link(i, -1, 1));
    return truss;
  }

  /** Convection and diffusion in a vortex, by upwind differences on a square grid. */
  public static Network vortex(int side, double speed) {
    Network flow = grid(side, 2, any -> 1);
    for (int i = 0; i < flow.size(); i++) {
      int[] place = {i / side, i % side};
      double x = place[0] / (side - 1.0);
      double y = place[1] / (side - 1.0);
      double[] wind = {x * (1 - x) * (2 * y - 1), -y * (1 - y) * (2 * x - 1)};
      for (int axis = 0; axis < 2; axis++) {
        double size = Math.abs(speed * wind[axis] / side);
        int upwind = wind[axis] > 0 ? -1 : 1;
        flow.add(i, i, size);
        if (place[axis] + upwind >= 0 && place[axis] + upwind < side) {
          flow.add(i, i + upwind * (axis == 0 ? side : 1), -size);
        }
      }
    }
    return flow;
  }

  /**
   * PageRank with a damping of 0.95. Of a page's eight links, most lead into its site of 200, and
   * favour a few pages.
   */
  public static Network pageRank(int pages) {
    SplittableRandom random = new SplittableRandom(pages);
    Network links = new Network(pages);
    for (int page = 0; page < pages; page++) {
      links.add(page, page, 1);
      for (int link = 0; link < 8; link++) {
        double target =
            random.nextDouble() < 0.9
                ? page - page % 200 + 200 * Math.pow(random.nextDouble(), 3)
                : pages * Math.pow(random.nextDouble(), 4);
        links.add((int) target % pages, page, -0.95 / 8);
      }
    }
    return links;
  }

  /** Returns the matrix with each row multiplied by a factor. */
  public Network scaled(double[] factors) {
    Network scaled = mapped(i -> i, 1);
    Arrays.setAll(
        scaled.values, i -> Arrays.stream(values[i]).map(value -> factors[i] * value).toArray());
    return scaled;
  }

  /** Returns the matrix with its unknowns in random order. */
  public Network shuffled() {
    List<Integer> order = new ArrayList<>(IntStream.range(0, size()).boxed().toList());
    Collections.shuffle(order, new Random(1));
    return mapped(order::get, 1);
  }

  public Network negated() {
    return mapped(i -> i, -1);
  }

  private Network mapped(IntUnaryOperator place, double factor) {
    Network mapped = new Network(size());
    for (int i = 0; i < size(); i++) {
      for (int k = 0; k < columns[i].length; k++) {
        mapped.add(place.applyAsInt(i), place.applyAsInt(columns[i][k]), factor * values[i][k]);
      }
    }
    return mapped;
  }

  public double[] times(double[] x) {
    return IntStream.range(0, size())
        .mapToDouble(
            i ->
                IntStream.range(0, columns[i].length)
                    .mapToDouble(k -> values[i][k] * x[columns[i][k]])
                    .sum())
        .toArray();
  }

  public SparseVector row(int i) {
    return new SparseVector(size(), columns[i], values[i]);
  }

  /** Returns the equations. They are broadcast, so that no task carries them. */
  public JavaRDD<LabeledPoint> rows(JavaSparkContext spark, double[] b, int partitions) {
    Broadcast<Tuple2<Network, double[]>> sent = spark.broadcast(new Tuple2<>(this, b));
    return JavaRDD.fromRDD(
            spark.sc().range(0, size(), 1, partitions), scala.reflect.ClassTag$.MODULE$.Any())
        .map(id -> ((Long) id).intValue())
        .map(i -> new LabeledPoint(sent.value()._2()[i], sent.value()._1().row(i)));
  }
}
