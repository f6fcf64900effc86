package dev.descent.preconditioner.multigrid;

import dev.descent.base.Parallel;
import dev.descent.kernel.Block;
import dev.descent.kernel.RowView;
import java.util.Arrays;
import java.util.List;

/**
 * A sparse square matrix: its diagonal, and the other entries of each row in CSR form.
 *
 * @param mass for each unknown, the sum of the finest level's diagonal over its aggregate
 */
public record CsrMatrix(
    int[] starts, int[] columns, double[] values, double[] diagonal, double[] mass) {
  /** Rows that one thread assembles at a time. */
  private static final int PART = 1 << 15;

  private static final int SHORT_ROW = 128;

  public int size() {
    return diagonal.length;
  }

  public int entries() {
    return starts[size()];
  }

  /** Builds the matrix from blocks of consecutive rows, with their diagonal replaced. */
  public static CsrMatrix of(List<Block> blocks, double[] diagonal) {
    int[] firstRows = new int[blocks.size() + 1];
    for (int b = 0; b < blocks.size(); b++) {
      firstRows[b + 1] = firstRows[b] + blocks.get(b).rows();
    }
    List<Rows> parts =
        Parallel.map(
            blocks.size(),
            b -> {
              Block block = blocks.get(b);
              Rows rows = new Rows(block.rows(), block.entries());
              for (int i = 0; i < block.rows(); i++) {
                RowView row = block.row(i);
                for (int k = 0; k < row.size(); k++) {
                  if (row.column(k) != firstRows[b] + i && row.value(k) != 0) {
                    rows.add(row.column(k), row.value(k));
                  }
                }
                rows.end(i);
              }
              return rows;
            });
    return join(parts, diagonal, diagonal);
  }

  /** Builds a symmetric matrix from one triangle's entries, in any order. Duplicates are summed. */
  public static CsrMatrix of(List<Edges> edges, double[] diagonal, double[] mass) {
    return of(edges, true, diagonal, mass);
  }

  /** Builds a matrix from its off-diagonal entries, or if mirrored from one triangle. */
  public static CsrMatrix of(
      List<Edges> edges, boolean mirrored, double[] diagonal, double[] mass) {
    int n = diagonal.length;
    int[] next = new int[n + 2];
    edges.forEach(
        some ->
            some.each(
                (one, other, value) -> {
                  next[one + 2]++;
                  next[other + 2] += mirrored ? 1 : 0;
                }));
    Arrays.parallelPrefix(next, Math::addExact);
    int[] columns = new int[next[n + 1]];
    double[] values = new double[columns.length];
    edges.forEach(
        some ->
            some.each(
                (one, other, value) -> {
                  values[next[one + 1]] = value;
                  columns[next[one + 1]++] = other;
                  if (mirrored) {
                    values[next[other + 1]] = value;
                    columns[next[other + 1]++] = one;
                  }
                }));
    return new CsrMatrix(next, columns, values, diagonal, mass)
        .coarsened(Aggregates.singles(n), mass);
  }

  /**
   * Returns each entry averaged with its mirror image. An image in a long row is not looked for,
   * and counts as zero: it is a small part of that row.
   */
  double[] symmetrised() {
    double[] means = new double[values.length];
    Parallel.ranges(
        size(),
        (from, to) -> {
          for (int i = from; i < to; i++) {
            for (int k = starts[i]; k < starts[i + 1]; k++) {
              means[k] = (values[k] + entryOfShortRow(columns[k], i)) / 2;
            }
          }
        });
    return means;
  }

  private double entryOfShortRow(int row, int column) {
    for (int k = starts[row];
        starts[row + 1] - starts[row] <= SHORT_ROW && k < starts[row + 1];
        k++) {
      if (columns[k] == column) {
        return values[k];
      }
    }
    return 0;
  }

  /** Returns the Galerkin product {@code P'AP}, with the mass {@code P' fineMass}. */
  CsrMatrix coarsened(Aggregates groups, double[] fineMass) {
    int count = groups.count();
    int[] groupOf = groups.of();
    Aggregates.Members members = groups.members();
    double[] coarse = new double[count];
    int parts = Math.min(8, (count + PART - 1) / PART);
    List<Rows> rows =
        Parallel.map(
            parts,
            part -> {
              int from = (int) ((long) count * part / parts);
              int to = (int) ((long) count * (part + 1) / parts);
              Rows out = new Rows(to - from, entries() / parts / 4 * 3);
              // Where a column stands in the output, plus one. Places in earlier rows are stale.
              int[] places = new int[count];
              for (int group = from; group < to; group++) {
                int start = out.size;
                for (int m = members.starts()[group]; m < members.starts()[group + 1]; m++) {
                  coarse[group] += addRow(members.unknowns()[m], groupOf, places, start, out);
                }
                out.end(group - from);
              }
              return out;
            });
    return join(rows, coarse, groups.sums(fineMass));
  }

  /** Adds a row to its group's, and returns what it adds to the diagonal. */
  private double addRow(int i, int[] groupOf, int[] places, int start, Rows out) {
    double inside = diagonal[i];
    for (int k = starts[i]; k < starts[i + 1]; k++) {
      int other = groupOf[columns[k]];
      if (other == groupOf[i]) {
        inside += values[k];
      } else if (other >= 0 && places[other] > start) {
        out.values[places[other] - 1] += values[k];
      } else if (other >= 0) {
        out.add(other, values[k]);
        places[other] = out.size;
      }
    }
    return inside;
  }

  /** Consecutive rows as they are assembled. */
  private static final class Rows {
    final int[] ends;
    int[] columns;
    double[] values;
    int size;

    Rows(int rows, int capacity) {
      ends = new int[rows];
      columns = new int[capacity + 1];
      values = new double[capacity + 1];
    }

    void add(int column, double value) {
      if (size == columns.length) {
        columns = Arrays.copyOf(columns, 2 * size);
        values = Arrays.copyOf(values, 2 * size);
      }
      columns[size] = column;
      values[size++] = value;
    }

    void end(int row) {
      ends[row] = size;
    }
  }

  private static CsrMatrix join(List<Rows> parts, double[] diagonal, double[] mass) {
    int[] starts = new int[diagonal.length + 1];
    int[] columns = new int[Math.toIntExact(parts.stream().mapToLong(part -> part.size).sum())];
    double[] values = new double[columns.length];
    int row = 0;
    for (Rows part : parts) {
      int at = starts[row];
      System.arraycopy(part.columns, 0, columns, at, part.size);
      System.arraycopy(part.values, 0, values, at, part.size);
      for (int end : part.ends) {
        starts[++row] = at + end;
      }
    }
    return new CsrMatrix(starts, columns, values, diagonal, mass);
  }

  /** Returns the breadth-first order of the unknowns, which puts neighbours near each other. */
  Aggregates breadthFirstOrder() {
    int[] places = new int[size()];
    Arrays.fill(places, -1);
    int[] queue = new int[size()];
    int seen = 0;
    for (int seed = 0, done = 0; seed < size(); seed++) {
      if (places[seed] < 0) {
        queue[seen] = seed;
        places[seed] = seen++;
      }
      for (; done < seen; done++) {
        for (int k = starts[queue[done]]; k < starts[queue[done] + 1]; k++) {
          if (places[columns[k]] < 0) {
            queue[seen] = columns[k];
            places[columns[k]] = seen++;
          }
        }
      }
    }
    return new Aggregates(places, size());
  }

  /** Returns whether many entries lie far from the diagonal. */
  boolean isScattered() {
    long far = 0;
    long seen = 0;
    for (int i = 0; i < size(); i += 7) {
      for (int k = starts[i]; k < starts[i + 1]; k++, seen++) {
        far += Math.abs(columns[k] - i) > size() / 16 ? 1 : 0;
      }
    }
    return 10 * far > seen;
  }
}
