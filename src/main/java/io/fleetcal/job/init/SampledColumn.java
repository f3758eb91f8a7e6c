package io.fleetcal.job.init;

import io.fleetcal.config.TableSpec.Decimal;
import io.fleetcal.lake.text.NumberStyle;
import io.fleetcal.lake.text.SqlText;
import io.fleetcal.lake.text.TimeStyle;
import io.fleetcal.lake.text.Unreadable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.correlation.SpearmansCorrelation;
import org.jspecify.annotations.Nullable;

/** A column's heading and its first cells. */
final class SampledColumn {
  /** A column is of the kind of this share of its filled cells, since some will hold remarks. */
  private static final double MOST = 0.7;

  /** As for {@link EquationChoice}: a larger share of the reference is no error of measurement. */
  static final double LARGEST_ERROR = 0.1;

  /** The rank correlation from which one column follows another, in whatever unit. */
  private static final double FOLLOWS = 0.8;

  private static final Pattern EMPTY = Pattern.compile("(?i)|-+|\u2013|n/?a|null|none");
  private static final Pattern YES_OR_NO =
      Pattern.compile("(?i)true|false|yes|no|[tfynx01]|ja|nein|wahr|falsch|oui|non|vrai|faux");
  private static final Pattern PLUS_MINUS = Pattern.compile("^(±|\\+/?-)\\s*");

  private final Heading heading;
  private final List<String> cells;
  private final double[] numbers;
  private final Vocabulary.@Nullable Rule rule;

  SampledColumn(String name, List<? extends @Nullable String> cells) {
    heading = Heading.of(name);
    this.cells =
        cells.stream()
            .map(cell -> cell == null || EMPTY.matcher(cell.strip()).matches() ? "" : cell.strip())
            .toList();
    Decimal mark =
        texts().anyMatch(text -> text.matches(".*\\d,\\d+"))
                && texts().noneMatch(text -> text.matches(".*\\d\\.(\\d{1,2}|\\d{4,})|-?0\\.\\d+"))
            ? Decimal.COMMA
            : Decimal.POINT;
    numbers = this.cells.stream().mapToDouble(cell -> number(cell, mark)).toArray();
    rule = Vocabulary.ruleFor(heading, this::mayHold).orElse(null);
  }

  /** NaN if the cell is no number with this decimal mark. */
  static double number(String cell, Decimal mark) {
    try {
      return cell.isEmpty()
          ? Double.NaN
          : NumberStyle.stated(mark).parse(PLUS_MINUS.matcher(cell).replaceFirst(""));
    } catch (Unreadable e) {
      return Double.NaN;
    }
  }

  Heading heading() {
    return heading;
  }

  String name() {
    return heading.name();
  }

  /** Its name in Spark SQL. */
  String sql() {
    return SqlText.quoted(name());
  }

  /** The role that its heading tells, if any. */
  Optional<Vocabulary.Rule> rule() {
    return Optional.ofNullable(rule);
  }

  boolean is(Role role) {
    return rule != null && rule.role() == role;
  }

  int rows() {
    return cells.size();
  }

  /** Empty if the cell is. */
  String text(int row) {
    return cells.get(row);
  }

  double number(int row) {
    return numbers[row];
  }

  /** The filled cells. */
  Stream<String> texts() {
    return filled().mapToObj(this::text);
  }

  DoubleStream numbers() {
    return Arrays.stream(numbers).filter(Double::isFinite);
  }

  IntStream filled() {
    return IntStream.range(0, rows()).filter(row -> !text(row).isEmpty());
  }

  List<String> distinct() {
    return texts().distinct().toList();
  }

  boolean hasPlusMinus() {
    return texts().anyMatch(text -> PLUS_MINUS.matcher(text).find());
  }

  boolean holdsNumbers() {
    return mostly(row -> Double.isFinite(numbers[row]));
  }

  boolean holdsTimes() {
    return mostly(row -> TimeStyle.isTime(text(row)));
  }

  /** Whether its cells say "as found" or "as left". */
  boolean holdsStages() {
    List<String> values = distinct();
    return !values.isEmpty()
        && values.stream()
            .map(Heading::of)
            .allMatch(
                value -> value.isAsLeft() || Vocabulary.AS_FOUND.matcher(value.words()).find());
  }

  /** An empty column may be filled in later, and only its heading tells with what. */
  private boolean mayHold(Vocabulary.Contents contents) {
    boolean isEmpty = filled().findAny().isEmpty();
    return switch (contents) {
      case ANY -> true;
      case NUMBERS -> isEmpty || holdsNumbers();
      case TEXT -> !holdsNumbers() && !holdsTimes();
      case TIMES -> holdsTimes() || TextSettings.countOf(this).isPresent();
      case YES_OR_NO ->
          isEmpty ? !heading.isAsLeft() : mostly(row -> YES_OR_NO.matcher(text(row)).matches());
    };
  }

  private boolean mostly(IntPredicate fits) {
    long count = filled().filter(fits).count();
    return count > 0 && count >= MOST * (double) filled().count();
  }

  /** Whether its numbers are mostly those of the other column, but for errors of measurement. */
  boolean isNear(SampledColumn other) {
    double size = other.numbers().map(Math::abs).average().orElse(0);
    return isWithin(other::number, LARGEST_ERROR * size);
  }

  /** The same for a test point, one of several up to this size. */
  boolean isNear(double point, double size) {
    return isWithin(row -> point, LARGEST_ERROR * size);
  }

  private boolean isWithin(IntToDoubleFunction other, double limit) {
    double[] gaps =
        IntStream.range(0, rows())
            .mapToDouble(row -> Math.abs(numbers[row] - other.applyAsDouble(row)))
            .filter(Double::isFinite)
            .toArray();
    return gaps.length > 0
        && Arrays.stream(gaps).filter(gap -> gap <= limit).count() >= MOST * gaps.length;
  }

  /** Whether it rises or falls with the other column. */
  boolean follows(SampledColumn other) {
    int[] rows =
        IntStream.range(0, rows())
            .filter(row -> Double.isFinite(numbers[row] + other.numbers[row]))
            .toArray();
    return rows.length > 2
        && Math.abs(
                new SpearmansCorrelation()
                    .correlation(
                        Arrays.stream(rows).mapToDouble(this::number).toArray(),
                        Arrays.stream(rows).mapToDouble(other::number).toArray()))
            > FOLLOWS;
  }

  /**
   * Whether rows that agree in the other column agree in this one. An empty cell repeats the one
   * above.
   */
  boolean isFixedBy(SampledColumn other) {
    Map<String, String> seen = new HashMap<>();
    String key = "";
    for (int row = 0; row < rows(); row++) {
      key = other.text(row).isEmpty() ? key : other.text(row);
      String text = text(row);
      if (!text.isEmpty() && !seen.computeIfAbsent(key, unused -> text).equals(text)) {
        return false;
      }
    }
    return true;
  }

  /** Such as {@code 'Bench' (1; 2; 3; ...)}. */
  @Override
  public String toString() {
    List<String> values = distinct();
    int shown = 3;
    return "'%s' (%s%s)"
        .formatted(
            name(),
            values.isEmpty()
                ? "empty"
                : String.join("; ", values.subList(0, Math.min(shown, values.size()))),
            values.size() > shown ? "; ..." : "");
  }
}
