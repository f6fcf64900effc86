package dev.descent.rows;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.gram.CrossProducts;
import java.util.List;
import java.util.function.Supplier;

/**
 * Rows of which only the {@link RowSums} are at hand. A pass that {@linkplain Pass#from follows
 * from those} reads nothing, and any other goes to the rows themselves.
 */
public final class SummedRows extends ForwardingRows {

  /** The rows themselves, which may have to be read again. Closing frees what that has cached. */
  public interface Source extends AutoCloseable {
    /** Runs a pass, if possible without holding the rows. */
    double[] run(Pass<Block> pass);

    /** Holds the rows, and returns them. */
    Rows held();

    /** Runs work that whoever has the rows can cancel at any time. */
    default <T> T cancellable(Supplier<T> work) {
      return work.get();
    }

    @Override
    default void close() {}
  }

  private final RowSums sums;
  private final ColumnNames names;
  private final long[] firstRows;
  private final Source source;
  private final DatasetStats dataset;

  /**
   * Stands for some rows.
   *
   * @param firstRows the index of each partition's first row, followed by the number of rows
   */
  public SummedRows(RowSums sums, ColumnNames names, long[] firstRows, Source source) {
    this.sums = sums;
    this.names = names;
    this.firstRows = firstRows;
    this.source = source;
    CrossProducts products = sums.products();
    int columns = products.columns();
    // No entry is stored, so a pass is priced at nothing.
    long[] none = new long[firstRows.length - 1];
    double[] labels = {products.weight(), products.mean(columns), products.squares(columns)};
    dataset =
        new DatasetStats(
            firstRows,
            columns,
            List.of(),
            none,
            none,
            none,
            0,
            labels,
            sums.largestLabel(),
            false,
            false,
            sums.weighted());
  }

  @Override
  protected Rows rows() {
    return source.held();
  }

  @Override
  public DatasetStats dataset() {
    return dataset;
  }

  @Override
  public ColumnNames names() {
    return names;
  }

  @Override
  public ColumnStats stats(boolean centred) {
    CrossProducts products = sums.products();
    ColumnStats stats =
        new ColumnStats(
            Vec.of(products.columns(), products::mean),
            Vec.of(products.columns(), j -> products.squares(j) / products.weight()),
            products.weight());
    return centred ? stats : stats.uncentred();
  }

  @Override
  public double[] run(Pass<Block> pass) {
    return pass.from(sums).orElseGet(() -> source.run(pass));
  }

  @Override
  public Rows minus(double[] shift, double label, double offset) {
    return new SummedRows(sums.minus(shift, label), names, firstRows, new Centred(shift, label));
  }

  /** The source of the centred rows. */
  private final class Centred implements Source {
    private final double[] shift;
    private final double label;
    private Rows held;

    Centred(double[] shift, double label) {
      this.shift = shift;
      this.label = label;
    }

    @Override
    public double[] run(Pass<Block> pass) {
      return held().run(pass);
    }

    @Override
    public Rows held() {
      held = held == null ? source.held().minus(shift, label, 0) : held;
      return held;
    }

    @Override
    public void close() {
      if (held != null) {
        held.close();
      }
    }
  }

  @Override
  public Machine machine() {
    return Machine.ofOneThread(Machine.Mode.SUMMED);
  }

  /** Passes that follow from the sums run in this process. */
  @Override
  public boolean areGathered() {
    return true;
  }

  @Override
  public List<Block> blocks() {
    gather();
    return super.blocks();
  }

  @Override
  public <T> T cancellable(Supplier<T> work) {
    return source.cancellable(work);
  }

  @Override
  public void close() {
    source.close();
  }
}
