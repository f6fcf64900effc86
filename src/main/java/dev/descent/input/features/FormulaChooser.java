package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.family.Family;
import dev.descent.formula.Arithmetic;
import dev.descent.formula.Effect;
import dev.descent.formula.Formula;
import dev.descent.formula.Inputs;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Term;
import dev.descent.formula.Variable;
import dev.descent.input.table.Column;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import dev.descent.plan.Machine;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Chooses the {@link Encoding} of a fit that has a formula. */
public final class FormulaChooser {
  private final Table table;
  private final Roles roles;
  private final Family family;
  private final Formula formula;
  private final Formula.Terms terms;
  private final Inputs inputs = new Inputs();
  private final EncodingChooser chooser;

  /** The label's arithmetic, or null if the label is a column. */
  private final Variable response;

  /** Finds the columns of a formula, whose dot stands for those that have no other role. */
  public FormulaChooser(Table table, Roles roles, Family family) {
    this.table = table;
    this.roles = roles;
    this.family = family;
    formula =
        roles.formula().orElseThrow().rename(name -> table.columns.get(table.find(name)).name());
    List<String> all = table.columns.stream().map(Column::name).toList();
    Set<String> taken = new HashSet<>(formula.columnsOfResponse());
    taken.addAll(roles.auxiliary().spelledAs(table).names());
    formula.effects().forEach(effect -> inputs.categories.addAll(effect.columns()));
    taken.addAll(inputs.categories);
    terms = formula.expand(all.stream().filter(name -> !taken.contains(name)).toList());
    response = formula.response().column().isPresent() ? null : formula.response();
    requireSupported();

    Stream.concat(terms.offsets().stream(), Stream.ofNullable(response))
        .forEach(own -> new Arithmetic<>(inputs).of(own.syntax()));
    Set<String> needed = new LinkedHashSet<>();
    for (Variable variable : variables(terms.terms())) {
      variable.describe(inputs);
      variable.column().ifPresent(needed::add);
    }
    needed.addAll(inputs.columns());
    needed.stream()
        .map(table::find)
        .filter(j -> table.columns.get(j).isVector())
        .forEach(j -> table.requireScalar(j, "part of a formula"));
    // An unusable column is an error if the formula names it, and a warning if the dot adds it.
    List<String> named = formula.columns().stream().filter(needed::contains).toList();
    Roles.Selection selection =
        new Roles.Selection(
            named,
            all.stream().filter(name -> !needed.contains(name)).toList(),
            List.copyOf(inputs.categories),
            true);
    int label = formula.response().column().map(table::find).orElse(-1);
    chooser =
        new EncodingChooser(
            table,
            new Roles("", selection, roles.auxiliary(), roles.refuseMissing()),
            family,
            label);
  }

  private void requireSupported() {
    if (!terms.offsets().isEmpty() || response != null) {
      Labels.requireOnePredictor(family, response != null ? "arithmetic for its label" : "offset");
    }
  }

  private List<Variable> variables(List<BitSet> some) {
    return used(some).mapToObj(terms.variables()::get).toList();
  }

  private static IntStream used(List<BitSet> some) {
    return some.stream().flatMapToInt(BitSet::stream).distinct().sorted();
  }

  public RowCounts counts() {
    return chooser.counts();
  }

  /** Profiles the columns, and fits the levels and knots of the terms. */
  public Encoding choose(boolean intercept) {
    Encoding read =
        withBareNumbers(
            chooser.choose(
                true, inputs.numbers.stream().map(table::find).collect(Collectors.toSet())));
    warnOfAbsentLevels(read.features());
    Set<String> kept = read.features().stream().map(Feature::column).collect(Collectors.toSet());
    List<BitSet> usable =
        terms.terms().stream()
            .filter(
                term ->
                    term.stream()
                        .allMatch(
                            k ->
                                terms.variables().get(k).column().map(kept::contains).orElse(true)))
            .toList();
    VariableCoder coder =
        new VariableCoder(table, read, counts(), variables(usable), roles.bases());
    int[] used = used(usable).toArray();
    List<BitSet> renumbered =
        usable.stream()
            .map(
                term ->
                    term.stream()
                        .map(k -> Arrays.binarySearch(used, k))
                        .collect(BitSet::new, BitSet::set, BitSet::or))
            .toList();
    List<Term> coded = coder.terms(renumbered, intercept || !formula.effects().isEmpty());
    requireRoom(coded);
    for (Effect effect : formula.effects()) {
      if (Arrays.stream(read.sizesOf(effect)).asDoubleStream().reduce(1, (a, b) -> a * b)
          > 0x1p62) {
        throw invalid(
            "The columns of %s have too many combinations of levels to number. Make one column of"
                + " them with --sql.",
            effect.name());
      }
    }
    List<String> classes =
        response != null
                && Arithmetic.isLogical(response.syntax())
                && Labels.usualClasses(family) == 2
            ? List.of("0", "1")
            : read.classes();
    // A new level of an absorbed effect is taken for its first, and so in the terms too.
    List<String> withoutBase = new ArrayList<>(coder.withoutBase(coded));
    formula.effects().forEach(effect -> withoutBase.removeAll(effect.columns()));
    return new Encoding(
        coder.features(),
        new ModelMatrix(
            formula.toString(), coder.codings, coded, terms.offsets(), response, formula.effects()),
        response == null ? read.label() : response.name(),
        classes,
        read.auxiliary(),
        family,
        withoutBase);
  }

  /**
   * In {@code k + factor(k):x}, the column has been read as a category, and its bare name still
   * stands for its numbers.
   */
  private Encoding withBareNumbers(Encoding read) {
    Set<String> bare =
        variables(terms.terms()).stream()
            .filter(own -> own.kind() == Variable.Kind.COLUMN)
            .map(Variable::name)
            .collect(Collectors.toSet());
    Numerals numerals = new Numerals('.');
    Stream<Feature> numbers =
        read.features().stream()
            .filter(
                own ->
                    bare.contains(own.column())
                        && inputs.categories.contains(own.column())
                        && !inputs.numbers.contains(own.column()))
            .filter(
                own ->
                    own.levels().stream().allMatch(level -> Double.isFinite(numerals.parse(level))))
            .map(own -> Feature.number(own.column()));
    return read.with(Stream.concat(read.features().stream(), numbers).toList(), null);
  }

  /** A level that no row has is most likely misspelt. */
  private void warnOfAbsentLevels(List<Feature> features) {
    for (Feature feature : features) {
      for (String level : inputs.levels.getOrDefault(feature.column(), Set.of())) {
        if (feature.isCategory() && new LevelIndex(feature.levels()).of(level) < 0) {
          table.warn(
              "The formula compares column %s with %s, which no row in use has.",
              SourceLocation.quote(feature.column()), SourceLocation.quote(level));
        }
      }
    }
  }

  private static void requireRoom(List<Term> coded) {
    coded.stream()
        .max(Comparator.comparingDouble(Term::size))
        .ifPresent(
            widest ->
                Machine.requireRoom(
                    (long) coded.stream().mapToDouble(Term::size).sum(),
                    "The term %s has %s columns, and in all "
                        .formatted(
                            widest.name(),
                            widest.parts().stream()
                                .map(part -> String.format(Locale.ROOT, "%,d", part.width()))
                                .collect(Collectors.joining(" x ")))));
  }
}
