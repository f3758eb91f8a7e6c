package io.fleetcal.job.init;

import io.fleetcal.expression.Expression;
import io.fleetcal.job.init.ColumnChoice.Source;
import io.fleetcal.job.init.Vocabulary.Strength;
import io.fleetcal.units.Unit;
import io.fleetcal.units.UnitConversion;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the columns that hold readings, and the reference of each. A wide sheet has several in a
 * row.
 */
final class ReadingColumns {
  private static final String AT_HEADING = "the number in the heading";

  private final ColumnChoice choice;
  private final List<Reading> readings = new ArrayList<>();

  /**
   * One reading of each row.
   *
   * @param role READING, or ERROR if the column holds the reading less the reference
   */
  record Reading(Source source, Role role, boolean isAsLeft, @Nullable Source reference) {
    Reading against(Source chosen) {
      return new Reading(source, role, isAsLeft, chosen);
    }

    /** From the unit in its heading to the one in its reference's, if those can be converted. */
    private Optional<UnitConversion> toReference() {
      return ownUnit()
          .flatMap(own -> referenceUnit().flatMap(other -> Unit.of(own).to(Unit.of(other))));
    }

    /** That of the records, as the headings have it. */
    Optional<String> unit() {
      return referenceUnit()
          .filter(any -> role == Role.ERROR || toReference().isPresent())
          .or(this::ownUnit);
    }

    /** The unit in the reference's heading, or after the number that is the reference. */
    Optional<String> referenceUnit() {
      if (reference != null && reference.why().equals(AT_HEADING)) {
        return Optional.of(source.heading().unit()).filter(unit -> !Unit.of(unit).isLabel());
      }
      return Optional.ofNullable(reference)
          .map(each -> each.heading().unitOfCells())
          .filter(unit -> !unit.isEmpty());
    }

    /**
     * The unit in its heading. That of "Found 10 bar" is the reference's, and may not be the
     * reading's.
     */
    private Optional<String> ownUnit() {
      Heading heading = source.heading();
      String ofCells = heading.unitOfCells();
      if (!ofCells.isEmpty()
          && (!ofCells.equals(heading.unit())
              || (reference != null && reference.column() != null))) {
        return Optional.of(ofCells);
      }
      boolean isOwn =
          !heading.hasNumber()
              || (source.column() != null
                  && source.column().isNear(heading.number(), Math.abs(heading.number())));
      return Optional.of(heading.unit()).filter(unit -> !unit.isEmpty() && isOwn);
    }

    /** Such an error cannot be added to the reference, unless that is a ratio too, as mV/V is. */
    private boolean isRelativeError() {
      Heading heading = source.heading();
      boolean isLikeReference = heading.unitOfCells().contains("/") && toReference().isPresent();
      return role == Role.ERROR
          && (heading.unit().matches("%|ppm") || (heading.isRelative() && !isLikeReference));
    }

    /**
     * Only in the rows that a column marks, since many sheets repeat the as-found reading as the
     * as-left one.
     */
    JobEntry entryIf(Source marked) {
      return JobEntry.ofText(
          "reading",
          "case when lower(%s) rlike '%s' then %s end"
              .formatted(marked.sql(), Vocabulary.YES, sql()),
          "only where '%s' says so".formatted(marked.text()));
    }

    private String sql() {
      UnitConversion conversion = toReference().orElse(UnitConversion.NONE);
      String scaled =
          source.sql()
              + (conversion.scale() == 1 ? "" : " * " + Expression.constant(conversion.scale()));
      return isError()
          ? Objects.requireNonNull(reference).sql() + " + " + scaled
          : scaled
              + (conversion.offset() == 0 ? "" : " + " + Expression.constant(conversion.offset()));
    }

    private boolean isError() {
      return role == Role.ERROR && reference != null && !reference.text().equals("0");
    }

    JobEntry entry() {
      if (isError()) {
        return JobEntry.ofText(
            "reading",
            sql(),
            "'%s' is taken as the reading less the reference".formatted(source.text()));
      }
      return sql().equals(source.sql())
          ? source.as("reading")
          : JobEntry.ofText("reading", sql(), "converted to the unit of the reference");
    }

    /** Of several columns such as "Nominal 1" and "Nominal 2", those that go with this reading. */
    List<Source> its(List<Source> candidates) {
      List<Source> numbered =
          preferred(candidates, each -> each.heading().number() == source.heading().number());
      return preferred(numbered, each -> each.heading().isAsLeft() == isAsLeft);
    }
  }

  private ReadingColumns(ColumnChoice choice) {
    this.choice = choice;
  }

  static List<Reading> of(ColumnChoice choice) {
    ReadingColumns columns = new ReadingColumns(choice);
    columns.findReadings();
    List<Reading> paired = columns.withReferences();
    for (Reading reading : paired) {
      if (reading.isRelativeError() && !reading.source.isGiven()) {
        throw choice.lacking(
            Role.READING,
            "'%s' is a relative error, so give the reading as SQL, such as \"reading=Nominal * (1 + Error/100)\"."
                .formatted(reading.source.text()));
      }
    }
    return paired;
  }

  private void findReadings() {
    Role role = choice.isGiven(Role.ERROR) ? Role.ERROR : Role.READING;
    List<Source> found = choice.candidates(role);
    if (found.isEmpty()) {
      found = choice.unnamed(column -> column.holdsNumbers() && column.heading().hasNumber());
      found = found.size() > 1 ? found : List.of();
    }
    if (found.isEmpty()) {
      role = choice.candidates(Role.ERROR).isEmpty() ? Role.READING : Role.ERROR;
      found =
          role == Role.ERROR
              ? preferred(
                  choice.candidates(role),
                  each -> !each.heading().unit().equals("%") && !each.heading().isRelative())
              : byContents();
    }
    List<Source> asLeft =
        choice.isGiven(Role.AS_LEFT)
            ? choice.candidates(Role.AS_LEFT)
            : choice.candidates(role).stream().anyMatch(Source::isGiven)
                ? choice.headed(role, Strength.USUAL)
                : found;
    asLeft =
        asLeft.stream()
            .filter(
                each -> each.isGiven() ? choice.isGiven(Role.AS_LEFT) : each.heading().isAsLeft())
            .toList();
    List<Source> asFound =
        found.stream().filter(each -> each.isGiven() || !each.heading().isAsLeft()).toList();
    for (List<Source> stage : List.of(asFound, asLeft)) {
      // Nothing but a number tells "Reading 2" from a column that only sounds like a reading.
      if (stage.size() > 1
          && !stage.stream().allMatch(each -> each.isGiven() || each.heading().hasNumber())) {
        throw choice.ambiguous(
            stage.equals(asFound) ? role : Role.AS_LEFT,
            stage,
            " If they are repeated readings, give it once for each.");
      }
      for (Source source : stage) {
        readings.add(new Reading(choice.take(source), role, !stage.equals(asFound), null));
      }
    }
    if (readings.isEmpty()) {
      throw choice.lacking(
          Role.READING,
          "If a column holds the reading less the reference, use --column error=NAME.");
    }
  }

  /**
   * The one column of measured numbers or, of two that agree, the one that is not a list of set
   * points.
   */
  private List<Source> byContents() {
    List<Source> numbers = choice.unnamed(SampledColumn::holdsNumbers);
    List<Source> references = references();
    List<Source> near =
        numbers.stream()
            .filter(
                each ->
                    references.stream()
                        .anyMatch(reference -> relates(each, reference, SampledColumn::isNear)))
            .toList();
    if (near.isEmpty()) {
      near =
          numbers.stream()
              .filter(
                  each ->
                      numbers.stream()
                          .anyMatch(
                              other ->
                                  relates(
                                      each,
                                      other,
                                      (a, b) ->
                                          a.isNear(b)
                                              && a.distinct().size() > 2 * b.distinct().size())))
              .toList();
    }
    return near.isEmpty() ? numbers : near;
  }

  /** Measured references before set points. */
  private List<Source> references() {
    return choice.isGiven(Role.REFERENCE)
        ? choice.candidates(Role.REFERENCE)
        : Stream.of(Role.REFERENCE, Role.POINT)
            .flatMap(role -> choice.candidates(role).stream())
            .toList();
  }

  private List<Reading> withReferences() {
    List<Source> named = references();
    boolean isWide =
        readings.stream().allMatch(each -> each.source.heading().hasNumber())
            && readings.stream().map(each -> each.source.heading().number()).distinct().count() > 1;
    boolean hasOwnReferences =
        choice.isGiven(Role.REFERENCE)
            || named.stream().anyMatch(each -> each.heading().hasNumber());
    if (isWide && !hasOwnReferences && (named.isEmpty() || headingsArePoints())) {
      return atTheirHeadings();
    }
    // The columns that are paired with a reading leave the free ones only once all are paired.
    List<Reading> paired = new ArrayList<>();
    for (Reading reading : readings) {
      List<Source> candidates =
          choice.isGiven(Role.REFERENCE) ? named : referencesOf(reading, named);
      if (candidates.size() > 1) {
        throw choice.ambiguous(
            Role.REFERENCE, candidates, " With --column reference= there is none.");
      }
      paired.add(candidates.isEmpty() ? reading : reading.against(candidates.get(0)));
    }
    // An empty as-left column shows nothing by its contents.
    Source first = paired.get(0).reference;
    paired.replaceAll(each -> each.reference == null && first != null ? each.against(first) : each);
    paired.replaceAll(
        each ->
            each.reference == null && each.role == Role.ERROR
                ? each.against(new Source("0", null, "the readings are errors"))
                : each);
    paired.stream().map(Reading::reference).filter(Objects::nonNull).forEach(choice::take);
    return paired;
  }

  private List<Source> referencesOf(Reading reading, List<Source> named) {
    // A sheet's "Actual" is the reading beside a "Nominal", but the reference beside an
    // "Indicated".
    Stream<Source> actual =
        choice.headed(Role.READING, Strength.WEAK).stream()
            .filter(each -> each.heading().words().contains("actual"));
    List<Source> candidates = reading.its(Stream.concat(actual, named.stream()).toList());
    Source read =
        reading.source.column() != null && reading.source.column().holdsNumbers()
            ? reading.source
            : readings.get(0).source;
    if (candidates.isEmpty()) {
      candidates =
          choice.unnamed(SampledColumn::holdsNumbers).stream()
              .filter(each -> relates(read, each, (a, b) -> a.isNear(b) || a.follows(b)))
              .toList();
    }
    candidates = preferred(candidates, each -> relates(read, each, SampledColumn::isNear));
    candidates = preferred(candidates, each -> relates(read, each, SampledColumn::follows));
    return preferred(candidates, each -> each.column() != null && !each.column().is(Role.POINT));
  }

  /** Whether the readings lie near the numbers in their headings. */
  private boolean headingsArePoints() {
    double size =
        readings.stream()
            .mapToDouble(each -> Math.abs(each.source.heading().number()))
            .max()
            .orElse(0);
    return readings.stream()
        .map(each -> each.source.column())
        .filter(Objects::nonNull)
        .filter(SampledColumn::holdsNumbers)
        .allMatch(column -> column.isNear(column.heading().number(), size));
  }

  private List<Reading> atTheirHeadings() {
    boolean hasUnits = readings.stream().noneMatch(each -> each.source.heading().unit().isEmpty());
    boolean areCounted =
        readings.stream()
            .mapToDouble(each -> each.source.heading().number())
            .allMatch(number -> number >= 1 && number <= readings.size() && number % 1 == 0);
    if (headingsArePoints() || (!areCounted && (hasUnits || readings.get(0).role == Role.ERROR))) {
      return readings.stream()
          .map(
              each ->
                  each.against(
                      new Source(
                          BigDecimal.valueOf(each.source.heading().number())
                              .stripTrailingZeros()
                              .toPlainString(),
                          null,
                          AT_HEADING)))
          .toList();
    }
    if (areCounted
        && readings.stream()
            .allMatch(
                each ->
                    each.isAsLeft
                        || relates(each.source, readings.get(0).source, SampledColumn::isNear))) {
      return readings;
    }
    throw choice.ambiguous(
        Role.READING,
        readings.stream().map(Reading::source).toList(),
        " If they are test points, write the point and its unit into each heading, as in 'Found 10 bar'.");
  }

  static boolean relates(
      Source one, Source other, BiPredicate<SampledColumn, SampledColumn> relation) {
    return one.column() != null
        && other.column() != null
        && relation.test(one.column(), other.column());
  }

  /** Those that fit or, if none does, all. */
  private static List<Source> preferred(List<Source> all, Predicate<Source> fits) {
    List<Source> fitting = all.stream().filter(fits).toList();
    return fitting.isEmpty() ? all : fitting;
  }
}
