package dev.descent.groups;

import dev.descent.base.Iterators;
import dev.descent.input.GroupedData;
import dev.descent.input.KeyedRows;
import dev.descent.spark.RowPartitioner;
import dev.descent.spark.runtime.Shared;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/** Cuts the blocks of one partition of the table into pieces for the partitions of the shuffle. */
final class Router {
  private final Layout layout;
  private final KeyedRows rows;

  /** Whether long runs of one group's rows are condensed. */
  private final boolean condenses;

  /**
   * For each group: its first partition plus 1, which is 0 until it is met, and its place among the
   * keys that are sent there. The two are adjacent, since each row looks them up at random.
   */
  private int[] routes = new int[0];

  /** At each group's first partition, the number of partitions that its rows go to. */
  private final int[] widths;

  private final int[] keysSent;
  private final List<List<String>> unsent = new ArrayList<>();
  private int blocks;
  private int pieces;

  private Router(Layout layout, KeyedRows rows, boolean condenses) {
    this.layout = layout;
    this.rows = rows;
    this.condenses = condenses;
    widths = new int[layout.partitions()];
    keysSent = new int[layout.partitions()];
    IntStream.range(0, layout.partitions()).forEach(any -> unsent.add(new ArrayList<>()));
  }

  /** Shuffles the rows by their groups. */
  static JavaRDD<Piece> shuffle(GroupedData data, Shared<Layout> layout, boolean condenses) {
    JavaRDD<Tuple2<Long, Piece>> pieces =
        data.scan(
            rows -> {
              Router router = new Router(layout.get(), rows, condenses);
              return Iterators.flatMap(rows.blocks(), block -> router.cut(block).iterator());
            });
    return RowPartitioner.send(pieces, layout.get().partitions());
  }

  private List<Tuple2<Long, Piece>> cut(KeyedRows.Keyed keyed) {
    if (routes.length < 2 * rows.keys.bound()) {
      routes = Arrays.copyOf(routes, 3 * rows.keys.bound());
    }
    int[] groups = keyed.groups();
    int[] targets = new int[groups.length];
    int[] places = new int[groups.length];
    for (int i = 0; i < groups.length; i++) {
      if (routes[2 * groups[i]] == 0) {
        route(groups[i]);
      }
      targets[i] = routes[2 * groups[i]] - 1;
      places[i] = routes[2 * groups[i] + 1];
    }
    LabelledRows all = new LabelledRows(keyed.block(), keyed.labels());
    List<Tuple2<Long, Piece>> cut = new ArrayList<>();
    Buckets byTarget = new Buckets(targets, widths.length);
    for (int target = 0; target < widths.length; target++) {
      if (byTarget.size(target) > 0) {
        int[] chosen = byTarget.of(target);
        send(target, gather(places, chosen), all, chosen, cut);
      }
    }
    blocks++;
    return cut;
  }

  private void route(int group) {
    String key = rows.keys.key(group);
    Layout.Range range = layout.of(key);
    routes[2 * group] = range.first() + 1;
    routes[2 * group + 1] = keysSent[range.first()]++;
    widths[range.first()] = range.count();
    if (range.first() < layout.firstSpread()) {
      unsent.get(range.first()).add(key);
    }
  }

  /** Sends some rows to one target, and condenses those of each group that has enough of them. */
  private void send(
      int target, int[] places, LabelledRows all, int[] chosen, List<Tuple2<Long, Piece>> out) {
    int fewest = condenses ? Condenser.fewestRows(all) : Integer.MAX_VALUE;
    boolean[] condensed = new boolean[keysSent[target]];
    boolean any = false;
    if (chosen.length >= fewest) {
      Buckets byGroup = new Buckets(places, keysSent[target]);
      for (int place = 0; place < condensed.length; place++) {
        List<LabelledRows> parts =
            byGroup.size(place) < fewest
                ? List.of()
                : Condenser.condense(all.select(gather(chosen, byGroup.of(place))));
        for (LabelledRows part : parts) {
          int[] same = new int[part.size()];
          Arrays.fill(same, place);
          out.add(piece(target, same, part));
        }
        condensed[place] = !parts.isEmpty();
        any |= condensed[place];
      }
    }
    if (!any) {
      out.add(piece(target, places, all.select(chosen)));
      return;
    }
    int[] rest = IntStream.range(0, places.length).filter(i -> !condensed[places[i]]).toArray();
    if (rest.length > 0) {
      out.add(piece(target, gather(places, rest), all.select(gather(chosen, rest))));
    }
  }

  private Tuple2<Long, Piece> piece(int target, int[] places, LabelledRows some) {
    Piece piece = new Piece(rows.partition, pieces++, unsent.get(target), places, some);
    unsent.get(target).clear();
    return new Tuple2<>((long) target + (rows.partition + blocks) % widths[target], piece);
  }

  private static int[] gather(int[] values, int[] indices) {
    int[] gathered = new int[indices.length];
    for (int k = 0; k < gathered.length; k++) {
      gathered[k] = values[indices[k]];
    }
    return gathered;
  }
}
