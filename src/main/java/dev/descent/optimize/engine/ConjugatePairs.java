package dev.descent.optimize.engine;

import dev.descent.base.Vec;
import dev.descent.optimize.engine.problem.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * The last few pairs of a direction and its image under some linear map, with the images made
 * orthogonal.
 */
final class ConjugatePairs {
  /** A direction, its image, and the squared norm of that. */
  record Pair(double[] direction, double[] image, double square) {}

  private final List<Pair> pairs = new ArrayList<>();
  private final int most;

  ConjugatePairs(int most) {
    this.most = most;
  }

  void clear() {
    pairs.clear();
  }

  /**
   * Makes an image orthogonal to the others by the classical Gram-Schmidt process, and keeps it in
   * place of the oldest.
   */
  Pair add(double[] direction, double[] image) {
    double[] factors = projection(image);
    double[] rest = pairs.isEmpty() ? image : Vec.plus(image, factors, each(Pair::image));
    Pair pair =
        new Pair(
            pairs.isEmpty() ? direction : combine(direction, factors), rest, Vec.dot(rest, rest));
    if (pair.square > 0) {
      pairs.add(pair);
    }
    if (pairs.size() > most) {
      pairs.remove(0);
    }
    return pair;
  }

  /** Returns the multiples of the images whose sum with a vector is shortest. */
  double[] projection(double[] vector) {
    double[] overlaps = Vec.dots(each(Pair::image), vector);
    return Vec.of(overlaps.length, k -> -overlaps[k] / pairs.get(k).square);
  }

  /** Returns a vector plus multiples of the directions. */
  double[] combine(double[] vector, double[] factors) {
    return Vec.plus(vector, factors, each(Pair::direction));
  }

  private List<double[]> each(Function<Pair, double[]> part) {
    return pairs.stream().map(part).toList();
  }

  void save(Snapshot snapshot, String name) {
    snapshot.put(name + ".pairs", pairs.size());
    for (int k = 0; k < pairs.size(); k++) {
      snapshot.put(name + ".direction" + k, pairs.get(k).direction);
      snapshot.put(name + ".image" + k, pairs.get(k).image);
    }
  }

  void restore(Snapshot snapshot, String name) {
    for (int k = 0; k < snapshot.number(name + ".pairs"); k++) {
      double[] image = snapshot.array(name + ".image" + k);
      pairs.add(new Pair(snapshot.array(name + ".direction" + k), image, Vec.dot(image, image)));
    }
  }
}
