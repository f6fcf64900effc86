package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.family.Family;
import dev.descent.formula.Basis;
import dev.descent.formula.Coding;
import dev.descent.formula.Formula;
import dev.descent.formula.Inputs;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Scale;
import dev.descent.formula.Variable;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.table.ColumnKinds;
import dev.descent.input.table.ColumnKinds.Kind;
import dev.descent.input.table.FactorLevels;
import dev.descent.input.table.ObservedScan;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.input.table.TableProfile;
import dev.descent.input.table.TotalRows;
import dev.descent.input.table.ZeroWeightRows;
import dev.descent.input.text.SourceLocation;
import dev.descent.input.text.Times;
import dev.descent.rows.RowSums;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Chooses the {@link Encoding} of a fit from all the table's rows. */
public final class EncodingChooser {
  private final Table table;
  private final Roles roles;
  private final Family family;
  private final ModelColumns model;
  private final Labels labels;
  private final SeveralLabels several;

  private ColumnKinds kinds;
  private Formula.Terms terms;
  private Variable response;

  /** The profile of the rows that the fit keeps. */
  private TableProfile kept;

  /** The reading that sums the terms, if there is one. */
  private Optional<ObservedScan<TermSums>> summing = Optional.empty();

  private EncodingChooser(Table table, Roles roles, Family family, ModelColumns model) {
    this.table = table;
    this.roles = roles;
    this.family = family;
    this.model = model;
    labels = new Labels(table, model.label, family);
    labels.prepare(model, model.response);
    several = new SeveralLabels(table, family, model);
    table.zeroWeight =
        new ZeroWeightRows(model.auxiliary.weight(), model.auxiliary.exposure(), model.label);
  }

  /** Prepares to encode a linear model. */
  public static EncodingChooser of(Table table, Roles roles, Family family) {
    return new EncodingChooser(table, roles, family, new ModelColumns(table, roles));
  }

  /**
   * Prepares to read the columns of an expression as numbers, in order, with or without a label.
   */
  public static EncodingChooser ofNumbers(
      Table table, Roles roles, List<String> columns, boolean labelled) {
    return new EncodingChooser(
        table, roles, Family.leastSquares(), new ModelColumns(table, roles, columns, labelled));
  }

  /**
   * Has the first reading sum the terms of least squares and cache nothing, if the model allows and
   * the table has so many bytes.
   */
  public void sumWhileReading(long fewestBytes) {
    if (roles.bases().others() != BaseLevels.Rule.LARGEST) {
      summing =
          SumsObserver.of(table, model, roles.auxiliary().spelledAs(table), family)
              .filter(observer -> table.storedBytes(observer.binding().columns()) >= fewestBytes)
              .map(observer -> new ObservedScan<>(table, observer));
    }
  }

  /** Returns the sums of the chosen encoding's rows, if the reading has found them. */
  public Optional<RowSums> sums(Encoding encoding, Binding binding) {
    return summed()
        .filter(sums -> Arrays.equals(sums.rows(), counts().usable()))
        .flatMap(sums -> sums.of(encoding.matrix(), binding.levels()));
  }

  private Optional<TermSums> summed() {
    return summing.flatMap(ObservedScan::result);
  }

  /** Returns the row counts that the encoding pass must find again. */
  public RowCounts counts() {
    return kept.counts();
  }

  /**
   * Decides the columns' kinds, finds the rows to keep, and fits the levels and knots to those.
   *
   * @param skipping is shown the profile and the columns for whose missing values rows are about to
   *     be skipped
   */
  public Encoding choose(boolean intercept, BiConsumer<TableProfile, int[]> skipping) {
    settleKinds();
    terms =
        model.terms.retaining(
            variable ->
                variable.kind() != Variable.Kind.COLUMN
                    || kindOf(variable.name()) != Kind.LEFT_OUT);
    response = model.response;
    Inputs inputs = inputs();
    List<Feature> bare = features(inputs);
    Encoding unfitted =
        new Encoding(
            bare,
            ModelMatrix.ofMainEffects(List.of(), any -> 0),
            "",
            List.of(),
            roles.auxiliary().spelledAs(table),
            family,
            List.of());
    fitScales(unfitted);
    List<Variable> variables =
        Stream.of(terms.variables().stream(), terms.offsets().stream(), Stream.ofNullable(response))
            .flatMap(some -> some)
            .toList();
    variables.forEach(this::requireOneUnit);
    kept =
        new KeptRows(table, model, kinds, variables, summed())
            .profile(unfitted, roles.missing(), skipping);

    List<Feature> features = bare.stream().map(this::withLevels).toList();
    checkLiterals(inputs, features);
    String label =
        response != null
            ? response.name()
            : model.label < 0 ? "" : table.columns.get(model.label).name();
    List<String> classes =
        model.label < 0
            ? labels.classesOf(response)
            : labels.classes(kinds, kept.profile(model.label));
    ModelMatrix matrix =
        new ModelMatrix(
            model.formula,
            terms.variables().stream().map(variable -> provisional(variable, features)).toList(),
            List.of(),
            terms.offsets(),
            response,
            model.effects,
            false);
    Encoding read =
        new Encoding(features, matrix, label, classes, unfitted.auxiliary(), family, List.of());
    Encoding coded =
        new VariableCoder(table, read, counts(), roles.bases())
            .code(terms.terms(), intercept || !model.effects.isEmpty());
    coded.matrix().terms().stream()
        .filter(
            term ->
                term.parts().size() == 1 && term.parts().get(0).first() == 1 && term.width() == 0)
        .forEach(
            term ->
                table.warn(
                    "The factor %s has one level in the rows used, and so no coefficient.",
                    SourceLocation.quote(term.name())));
    return coded;
  }

  /** Returns the chosen encoding with each label of {@code c(a, b)}, or none for one label. */
  public List<Encoding> ofEachLabel(Encoding chosen) {
    return several.with(chosen, kinds, roles.missing());
  }

  private void settleKinds() {
    table.keep(
        model.terms.variables().stream()
            .flatMap(variable -> variable.columns().stream())
            .mapToInt(table::find)
            .toArray());
    int summed =
        model.label >= 0 || model.response == null
            ? model.label
            : model.response.columns().stream().mapToInt(table::find).findFirst().orElse(-1);
    TotalRows totals = new TotalRows(table, summed);
    kinds = new ColumnKinds(table, model.uses);
    if (kinds.profiles().described() == 0) {
      boolean weighted = model.auxiliary.weight() >= 0;
      throw invalid(
          "%s, column %s: the %s are all zero, so no row counts.",
          table.name,
          table.quoted(weighted ? model.auxiliary.weight() : model.auxiliary.exposure()),
          weighted ? "weights" : "exposures");
    }
    if (model.label >= 0) {
      labels.requireFew(kinds.profiles().profile(model.label));
    }
    kinds.settle();
    if (summed >= 0) {
      totals.refuse(kinds.profiles());
    }
  }

  private Kind kindOf(String column) {
    return kinds.of(table.find(column));
  }

  /**
   * Returns what the model reads, with each column that may be of any kind taken as the one that it
   * is.
   */
  private Inputs inputs() {
    Inputs inputs = new Inputs();
    terms.variables().forEach(variable -> variable.describe(inputs));
    model.describeRest(inputs);
    inputs.either.forEach(
        name -> (kindOf(name) == Kind.FACTOR ? inputs.categories : inputs.numbers).add(name));
    inputs.pairs.stream()
        .filter(pair -> pair.stream().anyMatch(name -> kindOf(name) == Kind.FACTOR))
        .forEach(inputs.categories::addAll);
    return inputs;
  }

  /** Returns the features without their levels, those of the terms first. */
  private List<Feature> features(Inputs inputs) {
    Set<String> names = new LinkedHashSet<>();
    terms.variables().forEach(variable -> names.addAll(variable.columns()));
    names.addAll(inputs.columns());
    List<Feature> features = new ArrayList<>();
    for (String name : names) {
      if (inputs.categories.contains(name)) {
        features.add(new Feature(name, Feature.Kind.CATEGORY, List.of()));
      }
      if (inputs.numbers.contains(name)) {
        features.add(Encoding.featureOf(numeric(name)));
      }
    }
    terms.terms().stream()
        .filter(term -> term.size() > 1)
        .flatMap(List::stream)
        .map(terms.variables()::get)
        .flatMap(variable -> variable.column().stream())
        .forEach(name -> table.requireScalar(table.find(name), "part of an interaction"));
    return features;
  }

  private Coding numeric(String name) {
    return Encoding.codingOf(
        name, table, table.find(name), kinds.profiles().profile(table.find(name)));
  }

  /** Gives each call of {@code scale} its centre and its unit. */
  private void fitScales(Encoding unfitted) {
    Map<String, Basis.Values> known = new HashMap<>();
    UnaryOperator<Variable> fit =
        variable -> {
          Variable fitted = variable;
          for (Optional<Scale> next = Scale.firstUnfitted(fitted.syntax());
              next.isPresent();
              next = Scale.firstUnfitted(fitted.syntax())) {
            Variable argument = new Variable(next.get().argument());
            fitted =
                fitted.with(
                    next.get(),
                    known.computeIfAbsent(
                        argument.toString(),
                        any ->
                            VariableSurvey.valuesOf(
                                table, unfitted, kinds.profiles().counts(), argument)));
          }
          return fitted;
        };
    terms =
        new Formula.Terms(
            terms.variables().stream().map(fit).toList(),
            terms.terms(),
            terms.offsets().stream().map(fit).toList(),
            terms.intercept());
    response = response == null ? null : fit.apply(response);
    several.fit(fit);
  }

  /** A date counts days, and a timestamp or a duration seconds. */
  private void requireOneUnit(Variable variable) {
    for (List<String> columns : variable.columnsInOneUnit()) {
      Function<Set<ColumnRule.Numbers>, Optional<String>> first =
          units ->
              columns.stream()
                  .filter(name -> units.contains(table.rule(table.find(name)).numbers()))
                  .findFirst();
      Optional<String> days = first.apply(Set.of(ColumnRule.Numbers.DAYS));
      Optional<String> seconds =
          first.apply(Set.of(ColumnRule.Numbers.SECONDS, ColumnRule.Numbers.DURATION));
      if (days.isPresent() && seconds.isPresent()) {
        throw invalid(
            "In %s, %s counts days and %s counts seconds. Write %s/86400 for its days.",
            variable.name(),
            SourceLocation.quote(days.get()),
            SourceLocation.quote(seconds.get()),
            Variable.ofColumn(seconds.get()));
      }
    }
  }

  private Feature withLevels(Feature feature) {
    int column = table.find(feature.column());
    return feature.isCategory()
        ? feature.withLevels(new FactorLevels(table).of(column, kept.profile(column)))
        : feature;
  }

  /**
   * Warns of a level in quotes that no row has, which is most likely misspelt, and refuses a text
   * that is no date.
   */
  private void checkLiterals(Inputs inputs, List<Feature> features) {
    inputs.levels.forEach(
        (column, texts) -> {
          LevelIndex known =
              new LevelIndex(
                  Feature.categoryOf(column, features).levels(), table.rule(table.find(column)));
          texts.stream()
              .filter(text -> known.of(text) < 0)
              .forEach(
                  text ->
                      table.warn(
                          "The formula compares column %s with %s, which no row in use has.",
                          SourceLocation.quote(column), SourceLocation.quote(text)));
        });
    inputs.times.forEach(
        (column, texts) -> {
          for (String text : texts) {
            if (!table.rule(table.find(column)).isTime() || !Times.isTime(text)) {
              throw invalid(
                  "The formula sets %s beside column %s. Except by ==, != and %%in%%, only a date"
                      + " of the form 2024-12-31 can be compared, and only with a column of dates.",
                  SourceLocation.quote(text), SourceLocation.quote(column));
            }
          }
        });
  }

  /**
   * Codes a variable as far as the profile allows. A basis and a computed factor are still numbers.
   */
  private Coding provisional(Variable variable, List<Feature> features) {
    Optional<String> column = variable.column();
    if (column.isPresent()
        && (variable.kind() == Variable.Kind.FACTOR || kindOf(column.get()) == Kind.FACTOR)) {
      return new Coding.Factor(
          variable, Feature.categoryOf(column.get(), features).levels(), new double[0]);
    }
    return column.map(this::numeric).orElseGet(() -> new Coding.Numeric(variable));
  }
}
