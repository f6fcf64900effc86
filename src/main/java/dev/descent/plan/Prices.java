package dev.descent.plan;

import dev.descent.base.Words;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Machine;

/** The cost model: a rough estimate of the seconds that work on some rows takes on a machine. */
record Prices(Planner.Kind kind, DatasetStats data, Machine machine) {
  // Speeds of one core. The benchmark prints the resulting forecast beside the time of a fit.
  private static final double BYTES_PER_SECOND = 16e9;
  private static final double SPARSE_ENTRY_SECONDS = 1.5e-9;
  private static final double LOSS_ROW_SECONDS = 25e-9;
  private static final double FLOPS = 35e9;
  private static final double TRANSFER_BYTES_PER_SECOND = 4e8;

  private int cores(Plan.Site site) {
    return Math.min(
        site == Plan.Site.EXECUTORS ? machine.cores() : machine.driverCores(), data.partitions());
  }

  private static double transfer(Plan.Site site, double bytes) {
    return bytes / (site == Plan.Site.EXECUTORS ? TRANSFER_BYTES_PER_SECOND : BYTES_PER_SECOND / 4);
  }

  double pass(Plan.Site site) {
    double entries =
        data.isDense() ? data.bytes() / BYTES_PER_SECOND : data.entries() * SPARSE_ENTRY_SECONDS;
    double rows =
        data.rows() * (kind == Planner.Kind.LOSS ? LOSS_ROW_SECONDS : LOSS_ROW_SECONDS / 5);
    // A system's vector goes out and comes back once.
    double returned = 8.0 * data.columns() * (kind.isSystem() ? 2 : data.partialResults());
    return (site == Plan.Site.EXECUTORS ? machine.jobSeconds() : 2e-5)
        + (entries + rows) / cores(site)
        + transfer(site, returned);
  }

  /** Returns the price of a pass, with the driver's vector arithmetic and preconditioner solve. */
  double iteration(Cost cost, Plan.Site site) {
    double vectors = 8.0 * data.columns() * (kind == Planner.Kind.LOSS ? 150 : 50);
    return pass(site) + (vectors + 2 * cost.appliedBytes()) / BYTES_PER_SECOND;
  }

  /** Returns the price of packing rows that Spark has cached. */
  double packing() {
    return (data.bytes() / (BYTES_PER_SECOND / 8) + 6 * LOSS_ROW_SECONDS * data.rows())
        / cores(Plan.Site.EXECUTORS);
  }

  double gather() {
    return machine.jobSeconds() + data.bytes() / TRANSFER_BYTES_PER_SECOND;
  }

  double productWithGram() {
    return 8.0 * data.columns() * data.columns() / BYTES_PER_SECOND;
  }

  /** Returns the price of building a preconditioner once. */
  double build(Cost cost, Plan.Site site) {
    Cost.Build work = cost.build();
    return work.passes() * pass(site)
        + work.flops() / FLOPS / cores(site)
        + transfer(site, work.returnedBytes())
        + work.driverFlops() / FLOPS / Math.sqrt(machine.driverCores());
  }

  /** Returns the passes of a run. A loss takes more, since its Hessian changes along the way. */
  double passes(Cost cost) {
    return cost.iterations() + (kind == Planner.Kind.LOSS ? 6 : 2);
  }

  /** Returns the price of a whole run. */
  double run(Cost cost, Plan.Site site) {
    return (kind == Planner.Kind.LOSS ? 3 : 1) * build(cost, site)
        + passes(cost) * iteration(cost, site);
  }

  boolean fitsExecutors(Cost cost) {
    return taskBytes(cost) <= machine.taskMemory();
  }

  /** A task holds its sums, their packed copy, and its bytes on their way out. */
  private static double taskBytes(Cost cost) {
    return 4 * cost.build().resultBytes();
  }

  /** Says what the executors lack, after the name of some work. */
  String shortageOnExecutors(Cost cost) {
    return "would need %s in each task, and a task has %s beside the cached rows. Raise spark.executor.memory, or lower spark.executor.cores"
        .formatted(Words.size(taskBytes(cost)), Words.size(machine.taskMemory()));
  }

  /** A dense factor's cost includes a margin, so it may fill the heap. Others get a third. */
  boolean fits(Cost cost, Preconditioner.Quality quality) {
    // In local mode the heap holds the rows too, up to the half at which Spark spills them.
    double rows =
        machine.sharesRows() ? Math.min((double) data.bytes(), machine.memory() / 2.0) : 0;
    return cost.memory()
            <= (quality == Preconditioner.Quality.ROUGH
                ? (machine.memory() - rows) / 3
                : (double) machine.memory())
        && cost.build().resultBytes() <= machine.resultLimit();
  }
}
