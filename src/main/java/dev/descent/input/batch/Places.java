package dev.descent.input.batch;

import dev.descent.input.text.SourceLocation;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A growing list of row locations. Consecutive rows of one split are stored as one run. */
public final class Places implements Serializable {
  private static final long serialVersionUID = 1L;

  /** One location in each split, which stands for its file, its start and its unit. */
  private final ArrayList<SourceLocation> splits = new ArrayList<>();

  /** For each run: its first index in this list, its split, and the number of its first row. */
  private int[] firstIndices = new int[0];

  private int[] splitOfRun = new int[0];
  private long[] firstNumbers = new long[0];
  private int runs;
  private int size;

  /** Appends so many consecutive rows, starting at a location. */
  public void add(SourceLocation first, int count) {
    boolean sameSplit = runs > 0 && isSameSplit(splits.get(splits.size() - 1), first);
    if (!sameSplit) {
      splits.add(first);
    }
    if (!sameSplit || first.number() != firstNumbers[runs - 1] + size - firstIndices[runs - 1]) {
      if (runs == firstIndices.length) {
        int larger = runs + runs / 2 + 1;
        firstIndices = Arrays.copyOf(firstIndices, larger);
        splitOfRun = Arrays.copyOf(splitOfRun, larger);
        firstNumbers = Arrays.copyOf(firstNumbers, larger);
      }
      firstIndices[runs] = size;
      splitOfRun[runs] = splits.size() - 1;
      firstNumbers[runs++] = first.number();
    }
    size += count;
  }

  private static boolean isSameSplit(SourceLocation one, SourceLocation other) {
    return one.splitStart() == other.splitStart() && one.file().equals(other.file());
  }

  public SourceLocation get(int index) {
    int found = Arrays.binarySearch(firstIndices, 0, runs, index);
    int run = found >= 0 ? found : -found - 2;
    SourceLocation split = splits.get(splitOfRun[run]);
    return new SourceLocation(
        split.file(),
        split.splitStart(),
        firstNumbers[run] + index - firstIndices[run],
        split.unit());
  }

  /** The rows of this list in {@code [from, to)}, which come from one file. */
  public record Span(String file, int from, int to) {}

  List<Span> files() {
    List<Span> spans = new ArrayList<>();
    for (int run = 0, from = 0; run < runs; run++) {
      if (run + 1 == runs || splitOfRun[run + 1] != splitOfRun[run]) {
        int to = run + 1 == runs ? size : firstIndices[run + 1];
        spans.add(new Span(splits.get(splitOfRun[run]).file(), from, to));
        from = to;
      }
    }
    return spans;
  }
}
