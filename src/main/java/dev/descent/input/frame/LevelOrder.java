package dev.descent.input.frame;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;

/** Merges the orders in which several row groups and files store the levels of a categorical. */
final class LevelOrder {
  private LevelOrder() {}

  /**
   * Returns the topological order, in which levels are sorted as far as no list says otherwise. It
   * is empty if the lists contradict each other.
   */
  static List<String> merge(Collection<List<String>> orders) {
    Map<String, Set<String>> successors = new HashMap<>();
    Map<String, Integer> predecessors = new HashMap<>();
    for (List<String> order : orders) {
      order.forEach(level -> successors.putIfAbsent(level, new HashSet<>()));
      for (int k = 1; k < order.size(); k++) {
        if (successors.get(order.get(k - 1)).add(order.get(k))) {
          predecessors.merge(order.get(k), 1, Integer::sum);
        }
      }
    }
    PriorityQueue<String> ready = new PriorityQueue<>();
    successors.keySet().stream()
        .filter(level -> !predecessors.containsKey(level))
        .forEach(ready::add);
    List<String> merged = new ArrayList<>();
    while (!ready.isEmpty()) {
      String level = ready.remove();
      merged.add(level);
      for (String next : successors.get(level)) {
        if (predecessors.merge(next, -1, Integer::sum) == 0) {
          ready.add(next);
        }
      }
    }
    return merged.size() == successors.size() ? merged : List.of();
  }
}
