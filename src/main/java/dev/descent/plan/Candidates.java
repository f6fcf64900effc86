package dev.descent.plan;

import dev.descent.base.UsageException;
import dev.descent.base.Words;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.engine.problem.Preconditioner.Quality;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.FullHessian;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.rows.DatasetStats;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The preconditioners of a problem, with their prices and whether the machine can hold them. */
final class Candidates {
  /**
   * Added to the price of inexact preconditioners, so that a near tie goes to the exact Hessian,
   * which also finds the rank.
   */
  private static final double NEGLIGIBLE_SECONDS = 0.3;

  private final Planner.Kind kind;
  private final DatasetStats data;
  private final Options options;
  private final Prices prices;

  /** Those that can be built where a long run has its rows. */
  final List<PreconditionerFactory> factories;

  /** Whether a long run would have its rows on the driver. */
  private final boolean gathers;

  /** Preconditioners are priced at the default site, so that no placement changes the result. */
  private final Placer defaultPlacer;

  /** The default site of a long run. */
  final Plan.Site usualSite;

  private final IdentityHashMap<PreconditionerFactory, Cost> costs = new IdentityHashMap<>();

  Candidates(
      Planner.Kind kind,
      DatasetStats data,
      List<PreconditionerFactory> factories,
      Options options,
      Prices prices,
      Placer placer) {
    this.kind = kind;
    this.data = data;
    this.options = options;
    this.prices = prices;
    // A system has other preconditioners at each site anyway.
    defaultPlacer = kind.isSystem() ? placer : new Placer(Placement.AUTO, prices);
    usualSite = defaultPlacer.site(Planner.TEXTBOOK_PASSES);
    gathers = placer.site(Planner.TEXTBOOK_PASSES) == Plan.Site.ROWS_ON_DRIVER;
    this.factories =
        factories.stream().filter(factory -> gathers || !factory.needsRowsOnDriver()).toList();
  }

  Cost cost(PreconditionerFactory factory) {
    double digits = -Math.log10(Math.min(0.1, Math.max(options.tolerance(), 1e-16)));
    return costs.computeIfAbsent(factory, any -> factory.cost(digits));
  }

  static Quality quality(PreconditionerFactory factory) {
    return factory.description().quality();
  }

  static boolean isExact(PreconditionerFactory factory) {
    return quality(factory) == Quality.EXACT;
  }

  boolean fits(PreconditionerFactory factory) {
    return prices.fits(cost(factory), quality(factory))
        && (gathers || prices.fitsExecutors(cost(factory)));
  }

  boolean needsRowsOnDriver(PreconditionerFactory factory) {
    // Only known costs are used, since estimating one can read the rows.
    return factory.needsRowsOnDriver()
        || (costs.containsKey(factory) && !prices.fitsExecutors(cost(factory)));
  }

  /** Returns the factor of the whole Hessian, if it fits. */
  Optional<PreconditionerFactory> exactFactory() {
    return factories.stream()
        .filter(factory -> isExact(factory) && isFull(factory))
        .filter(this::fits)
        .findFirst();
  }

  private static boolean isFull(PreconditionerFactory factory) {
    return factory.description().name().equals(Scaling.FULL.toString());
  }

  double build(PreconditionerFactory factory) {
    return prices.build(cost(factory), usualSite);
  }

  private double price(PreconditionerFactory factory) {
    if (isExact(factory) && build(factory) < NEGLIGIBLE_SECONDS / 4) {
      return 0;
    }
    Plan.Site site = defaultPlacer.site(prices.passes(cost(factory)));
    return prices.run(cost(factory), site)
        + (quality(factory) == Quality.ROUGH ? NEGLIGIBLE_SECONDS : 0);
  }

  PreconditionerFactory cheapest(Stream<PreconditionerFactory> some) {
    return some.min(Comparator.comparingDouble(this::price)).orElse(null);
  }

  /** Returns the preconditioners that the options allow and the machine can hold. */
  List<PreconditionerFactory> allowed() {
    Scaling wanted = options.scaling();
    if (wanted == Scaling.AUTO && options.isTextbook()) {
      wanted = Scaling.NONE;
    } else if (wanted == Scaling.AUTO
        && exactFactory()
            .filter(exact -> data.columns() < FullHessian.NARROW || price(exact) == 0)
            .isPresent()) {
      wanted = Scaling.FULL;
    } else if (wanted == Scaling.AUTO
        && factories.stream().anyMatch(factory -> factory.isRequired() && fits(factory))) {
      return Stream.concat(
              exactFactory().stream(), factories.stream().filter(PreconditionerFactory::isRequired))
          .toList();
    }
    String name = wanted.toString();
    List<PreconditionerFactory> named =
        factories.stream()
            .filter(factory -> !factory.isFallback())
            .filter(factory -> name.equals("auto") || factory.description().name().equals(name))
            .filter(
                factory ->
                    !options.isTextbook() || !isFull(factory) || quality(factory) != Quality.CLOSE)
            .toList();
    if (named.isEmpty()) {
      throw new UsageException(
          wanted == Scaling.FULL
              ? "--scaling full cannot hold absorbed effects, nor so large a system within bounds."
                  + " Leave it out."
              : "--scaling %s is for square systems and for models with wide factors, without bounds, and this problem %s. Leave it out."
                  .formatted(
                      name,
                      kind == Planner.Kind.SQUARES
                          ? "is least squares without such a factor"
                          : "is not one"));
    }
    if (wanted == Scaling.NONE || wanted == Scaling.DIAGONAL) {
      return named; // These always fit, and estimating their cost reads the rows.
    }
    List<PreconditionerFactory> fitting = named.stream().filter(this::fits).toList();
    PreconditionerFactory smallest = named.get(named.size() - 1);
    if (fitting.isEmpty() && prices.fits(cost(smallest), quality(smallest))) {
      throw InvalidInputException.invalid(
          "--scaling %s %s.", name, prices.shortageOnExecutors(cost(smallest)));
    }
    if (fitting.isEmpty() && wanted != Scaling.FULL) {
      throw InvalidInputException.invalid(
          "--scaling %s would need %s of memory on the driver. Raise spark.driver.memory.",
          name, Words.size(3 * cost(smallest).memory()));
    }
    if (fitting.isEmpty()) {
      double bytes = cost(named.get(0)).memory();
      throw InvalidInputException.invalid(
          "Full scaling of %d columns would need %s of memory and a spark.driver.maxResultSize of"
              + " %s, and takes at most %d columns. Try --scaling diagonal.",
          data.columns(), Words.size(bytes), Words.size(bytes / 15), Cost.WIDEST_FULL);
    }
    // Where a name has only rough preconditioners, take the strongest: a run never switches them.
    return wanted != Scaling.AUTO && quality(fitting.get(0)) == Quality.ROUGH
        ? fitting.subList(0, 1)
        : fitting;
  }
}
