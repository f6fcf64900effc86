package dev.descent.input.table;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.expression.Syntax;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.table.Uses.Use;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.LevelRule;
import dev.descent.input.text.Numerals;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Decides what the columns in use hold, and gives each its {@link ColumnRule}. A typed source
 * states that, and for text it is guessed from all rows. No later step looks at how a cell is
 * spelt.
 */
public final class ColumnKinds {
  /** What a column is where it stands alone, as a term or as the label. */
  public enum Kind {
    NUMBER,
    FACTOR,
    VECTOR,
    LEFT_OUT
  }

  private final Table table;
  private final Uses uses;
  private final Map<Integer, Kind> kinds = new HashMap<>();
  private final int[] columns;

  /** The columns whose every cell the profile takes for a level. */
  private final Set<Integer> asLevels;

  /** The columns whose levels have been merged or renamed since the profile. */
  private final Set<Integer> renamed = new HashSet<>();

  private TableProfile profiles;

  /** Applies the stated types, and profiles the columns that those allow. */
  public ColumnKinds(Table table, Uses uses) {
    this.table = table;
    this.uses = uses;
    columns = uses.columns().filter(this::hasUsableType).toArray();
    Arrays.stream(columns)
        .filter(j -> uses.has(j, Use.NUMBER) && !table.rule(j).hasNumbers())
        .forEach(j -> table.setRule(j, table.rule(j).with(ColumnRule.Numbers.PLAIN)));
    asLevels =
        Arrays.stream(columns)
            .filter(
                j ->
                    !uses.has(j, Use.NUMBER, Use.CLASSES)
                        && (isDeclaredFactor(j) || (uses.has(j, Use.LEVELS) && !standsAlone(j))))
            .boxed()
            .collect(Collectors.toSet());
    table.keepText(
        Arrays.stream(columns)
            .filter(j -> isDeclaredFactor(j) || uses.has(j, Use.LEVELS, Use.GROUPS))
            .toArray());
    // In a spreadsheet, the first cell is where a row says that it is a total.
    IntStream captions = IntStream.of(0).filter(j -> table.isText());
    profiles =
        TableProfile.of(
            table,
            IntStream.concat(Arrays.stream(columns), captions).distinct().toArray(),
            asLevels);
  }

  /** Returns the profile of all rows that have weight. */
  public TableProfile profiles() {
    return profiles;
  }

  public Kind of(int column) {
    return kinds.getOrDefault(column, Kind.LEFT_OUT);
  }

  /** Returns whether the profile has all levels of a column, under its final rule. */
  public boolean hasLevels(int column) {
    ColumnProfile profile = profiles.profile(column);
    return profile.numbers == 0
        && !renamed.contains(column)
        && (!profile.levels.exceedsLimit() || table.maxLevels.containsKey(column));
  }

  private boolean isDeclaredFactor(int column) {
    return uses.has(column, Use.FACTOR)
        || (table.columns.get(column).categorical() && standsAlone(column));
  }

  private boolean standsAlone(int column) {
    return uses.has(column, Use.NAMED, Use.OPTIONAL, Use.FACTOR);
  }

  private boolean isOnlyOptional(int column) {
    return !uses.has(
        column, Use.NUMBER, Use.LEVELS, Use.GROUPS, Use.CLASSES, Use.FACTOR, Use.NAMED);
  }

  private boolean hasUsableType(int j) {
    Column column = table.columns.get(j);
    if (isOnlyOptional(j) && (column.fault().isEmpty() || column.type() == Column.Type.OTHER)) {
      String reason =
          table.holdsRowNames(j)
              ? "it has no name, like a column of row names"
              : column.isTime() && !column.categorical()
                  ? "it holds dates"
                  : column.type() == Column.Type.OTHER ? "it holds neither numbers nor text" : "";
      if (!reason.isEmpty()) {
        leaveOut(j, reason);
      }
      return reason.isEmpty();
    }
    if (!column.isVector()
        || uses.has(j, Use.NUMBER, Use.LEVELS, Use.GROUPS, Use.CLASSES, Use.FACTOR)) {
      table.requireScalar(
          j,
          standsAlone(j)
              ? "a feature"
              : "a label, a weight, an offset, a group or part of a formula");
    }
    return true;
  }

  private Kind leaveOut(int column, String reason) {
    if (uses.has(column, Use.NAMED, Use.FACTOR)) {
      throw invalid(
          "%s: column %s cannot be a feature: %s.", table.name, table.quoted(column), reason);
    }
    boolean unnamed = table.columns.get(column).name().isEmpty();
    table.warn("Column %s is left out: %s.", unnamed ? column + 1 : table.quoted(column), reason);
    return Kind.LEFT_OUT;
  }

  /** Decides the kinds and the rules, and refuses a cell that does not suit its column. */
  public void settle() {
    int[] converted =
        Arrays.stream(columns).filter(j -> convertsTimes(j) || convertsClasses(j)).toArray();
    profiles = converted.length == 0 ? profiles : profiles.repeat();
    int[] coercible =
        Arrays.stream(columns)
            .filter(
                j ->
                    !asLevels.contains(j)
                        && table.rule(j).hasNumbers()
                        && (standsAlone(j) || uses.has(j, Use.NUMBER, Use.CLASSES)))
            .toArray();
    profiles = new NumericCoercion(table, j -> uses.has(j, Use.NUMBER)).coerce(profiles, coercible);
    NumericCodes codes =
        new NumericCodes(
            table,
            profiles,
            Arrays.stream(coercible).filter(j -> isGuessed(j) && !isDeclaredFactor(j)));
    Arrays.stream(columns).forEach(j -> kinds.put(j, kind(j, codes)));
    int[] numeric =
        Arrays.stream(columns)
            .filter(j -> uses.has(j, Use.NUMBER) || of(j) == Kind.NUMBER || of(j) == Kind.VECTOR)
            .toArray();
    profiles.requireNumbers(
        numeric,
        "Mend the cell, name a missing marker in --na, or name a feature of text in --categorical"
            + " or --drop");
    Arrays.stream(numeric)
        .filter(this::hasOnlyGroupingPoints)
        .forEach(j -> table.setRule(j, table.rule(j).with(ColumnRule.Numbers.THOUSANDS)));
    Arrays.stream(columns)
        .filter(j -> table.columns.get(j).type() == Column.Type.TEXT && !table.rule(j).isTime())
        .filter(j -> of(j) == Kind.FACTOR || uses.has(j, Use.LEVELS, Use.GROUPS))
        .forEach(this::compareNumbersByValue);
  }

  private boolean isGuessed(int column) {
    return table.columns.get(column).type() == Column.Type.TEXT
        && standsAlone(column)
        && !uses.has(column, Use.NUMBER)
        && !table.rule(column).isTime();
  }

  /** Makes dates of a column of text in ISO's form, unless it would be left out anyway. */
  private boolean convertsTimes(int j) {
    Column column = table.columns.get(j);
    boolean mayBeTime =
        column.type() == Column.Type.TEXT
            || (column.type() == Column.Type.STRING
                && (table.lacksDates() || uses.has(j, Use.NUMBER)));
    if (!mayBeTime
        || isOnlyOptional(j)
        || uses.has(j, Use.CLASSES)
        || table.maxLevels.containsKey(j)) {
      return false;
    }
    Optional<ColumnRule> rule = profiles.profile(j).timeRule(table.zone);
    rule.ifPresent(time -> table.setRule(j, time));
    return rule.isPresent();
  }

  /** A label of strings that are all numbers is converted, since it may hold proportions. */
  private boolean convertsClasses(int j) {
    boolean converts =
        (uses.has(j, Use.CLASSES) || table.maxLevels.containsKey(j))
            && !table.rule(j).hasNumbers()
            && !table.columns.get(j).categorical()
            && profiles.profile(j).levels.stream()
                .allMatch(level -> LevelRule.isNumeral(level) || Cells.isMissing(level))
            && profiles.profile(j).levels.stream()
                    .filter(LevelRule::isNumeral)
                    .map(LevelRule.NUMBER::level)
                    .distinct()
                    .count()
                == profiles.profile(j).levels.stream().filter(LevelRule::isNumeral).count();
    if (converts) {
      table.setRule(j, ColumnRule.USUAL);
    }
    return converts;
  }

  private Kind kind(int j, NumericCodes codes) {
    Column column = table.columns.get(j);
    ColumnProfile profile = profiles.profile(j);
    if (!standsAlone(j)) {
      boolean isNumber =
          uses.has(j, Use.NUMBER) || (uses.has(j, Use.CLASSES) && profile.numbers > 0);
      return isNumber ? Kind.NUMBER : Kind.FACTOR;
    }
    if (profile.numbers + profile.texts == 0 && !uses.has(j, Use.NUMBER)) {
      return leaveOut(j, "it is empty");
    }
    if (column.isVector()) {
      return Kind.VECTOR;
    }
    if (isDeclaredFactor(j)) {
      return Kind.FACTOR;
    }
    if (table.rule(j).isTime()) {
      return uses.has(j, Use.NAMED) ? Kind.NUMBER : leaveOut(j, "it holds dates");
    }
    if (column.type() == Column.Type.STRING) {
      return ofString(j, profile);
    }
    return isGuessed(j) ? ofText(j, profile, codes) : Kind.NUMBER;
  }

  private Kind ofString(int column, ColumnProfile profile) {
    if (profile.levels.contains(SourceRecords.NO_TEXT)) {
      return leaveOut(column, "it holds neither numbers nor text");
    }
    boolean converted = uses.has(column, Use.NUMBER);
    Optional<Cell> fraction =
        converted
            ? profile.fewNumbers.values().stream().findFirst().filter(any -> profile.hasNonInteger)
            : profile.firstFractionAmongNumerals();
    if (fraction.isPresent()) {
      String name = new Syntax.Name(0, table.columns.get(column).name(), true).toString();
      throw table.error(
          column,
          fraction.get(),
          "is a string, in a column of numbers stored as strings. Say in a formula which they are: as.numeric(%s) for amounts, or factor(%s) for codes"
              .formatted(name, name));
    }
    if (converted) {
      return Kind.FACTOR;
    }
    return !uses.has(column, Use.NAMED) && profile.mostLevels(Cells::isDate)
        ? leaveOut(column, "it holds dates")
        : unlessIdentifier(column, profile);
  }

  private Kind ofText(int column, ColumnProfile profile, NumericCodes codes) {
    boolean named = uses.has(column, Use.NAMED);
    Optional<ColumnProfile> coded = codes.of(column);
    if (coded.isPresent()) {
      if (!coded.get().isVaried() && coded.get().levels.size() <= ColumnProfile.MAX_LEVELS) {
        codes.warnOfCategory(column);
        return Kind.FACTOR;
      }
      if (!named) {
        return leaveOut(
            column,
            "it has leading zeros and is different in most rows, like an identifier. Name it in"
                + " --features to use it as a number, or in --categorical");
      }
    }
    if (profile.texts == 0) {
      codes.warnOfNumber(column);
      return Kind.NUMBER;
    }
    if (!profile.isMostlyNumbers() && profile.mostLevels(Cells::isDate)) {
      if (named) {
        throw table.error(
            column,
            profile.firstText,
            "is a date or a time, and not of the form 2024-12-31. Write it so, or name the column"
                + " in --categorical");
      }
      return leaveOut(column, "it holds dates");
    }
    boolean flagged =
        named
            && (profile.isVaried()
                || profile.fewNumbers.size() > 2
                || (profile.numbers > 0 && profile.levels.size() > 2))
            && profile.mostLevels(Cells::isFlaggedNumber);
    if (flagged || profile.isMostlyNumbers() || profile.mostLevels(Cells::isFormattedNumber)) {
      return Kind.NUMBER; // Its text is refused later, as not a number.
    }
    Kind kind = unlessIdentifier(column, profile);
    if (kind == Kind.FACTOR && profile.numbers > 0) {
      table.warn(
          "Column %s has numbers among its text, and is treated as a category.",
          table.quoted(column));
    }
    return kind;
  }

  private Kind unlessIdentifier(int column, ColumnProfile profile) {
    boolean tooMany =
        profile.levels.size() > ColumnProfile.MAX_LEVELS && !uses.has(column, Use.LEVELS);
    return tooMany || (profile.isVaried() && !uses.has(column, Use.NAMED))
        ? leaveOut(
            column,
            "its text is different in most rows, or has over 100,000 levels. Name it in"
                + " --categorical to use it")
        : Kind.FACTOR;
  }

  /** Returns whether other programs would take all of a column's thousands for fractions. */
  private boolean hasOnlyGroupingPoints(int column) {
    ColumnProfile profile = profiles.profile(column);
    return table.decimal == ','
        && table.rule(column).numbers() == ColumnRule.Numbers.PLAIN
        && profile.spelled(Numerals.Spelling.COMMA, Numerals.Spelling.COMMA_OR_GROUP).isEmpty()
        && (profile.spelled(Numerals.Spelling.POINT_OR_GROUP).isPresent()
            || (profile.spelled(Numerals.Spelling.GROUPED_COMMA).isPresent()
                && !profile.hasNonInteger));
  }

  /** Where all cells of a factor are numbers, a level depends only on its value. */
  private void compareNumbersByValue(int column) {
    ColumnProfile profile = profiles.profile(column);
    boolean pointIsDecimal =
        table.knownDecimal == '.' || (table.knownDecimal == 0 && !table.pointMayGroup());
    Predicate<String> isNumber =
        level -> LevelRule.isNumeral(level) && (pointIsDecimal || !level.contains("."));
    if (profile.levels.stream().allMatch(isNumber)
        && profile.spelled(Numerals.Spelling.ZERO_PADDED).isEmpty()
        && (pointIsDecimal
            || profile
                .spelled(Numerals.Spelling.POINT_OR_GROUP, Numerals.Spelling.GROUPED_COMMA)
                .isEmpty())) {
      table.setRule(column, table.rule(column).with(LevelRule.NUMBER));
      if (profile.levels.stream().anyMatch(level -> !LevelRule.NUMBER.level(level).equals(level))) {
        renamed.add(column);
      }
    }
  }
}
