package io.fleetcal.job.init;

import io.fleetcal.InputException;
import io.fleetcal.job.init.ColumnChoice.Source;
import io.fleetcal.job.init.ReadingColumns.Reading;
import io.fleetcal.units.Unit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The key {@code records} of the job: which column of a sheet is what, and how its cells are
 * written.
 */
final class RecordsDraft {
  /** With this share of its cells empty, a column names only the first row of each block. */
  private static final double IN_BLOCKS = 0.3;

  private final ColumnChoice choice;
  private final List<JobEntry> columns = new ArrayList<>();
  private final List<List<JobEntry>> each = new ArrayList<>();
  private final List<JobEntry> settings = new ArrayList<>();
  private final List<String> missing = new ArrayList<>();
  private final List<Reading> readings;
  private final ToleranceColumns tolerance;
  private final String unit;

  /** Whether the job has a table of standards. */
  enum TableOfStandards {
    NONE,
    FOUND,
    STATED
  }

  /** What the user stated under --set is left as it is. */
  RecordsDraft(
      List<SampledColumn> sheet,
      List<String> assignments,
      StatedKeys stated,
      TableOfStandards standards) {
    choice = new ColumnChoice(sheet, assignments);
    Source time = findTime();
    Optional<Source> adjusted = findAdjusted();
    readings = ReadingColumns.of(choice);
    unit = readings.stream().flatMap(reading -> reading.unit().stream()).findFirst().orElse("");
    tolerance = new ToleranceColumns(choice, readings, unit);
    Optional<Source> unitColumn = choice.choose(Role.UNIT);
    InstrumentColumns instrument = new InstrumentColumns(choice, unitColumn);
    columns.add(instrument.id());
    instrument.type().ifPresent(columns::add);
    columns.add(time.as("time"));
    addReadings(adjusted);
    unitColumn.ifPresent(source -> columns.add(source.as("unit")));
    addUncertainty(standards, instrument);
    addFillDown(instrument.source(), time);
    if (!stated.has("records.date_order")
        && !stated.has("records.date_format")
        && time.column() != null) {
      TextSettings.dates(time.column()).ifPresent(settings::add);
    }
    TextSettings.decimal(
            choice.taken().stream()
                .filter(
                    column -> column.holdsNumbers() && !column.equals(instrument.source().column()))
                .toList())
        .ifPresent(settings::add);
    settings.removeIf(entry -> stated.has("records." + entry.key()));
    keepOutUnchosen();
  }

  private Source findTime() {
    List<Source> candidates = choice.candidates(Role.TIME);
    return choice
        .choose(
            Role.TIME,
            candidates.isEmpty() ? choice.unnamed(SampledColumn::holdsTimes) : candidates)
        .orElseThrow(
            () ->
                choice.lacking(
                    Role.TIME, "If all rows are of one day, use --column \"time='2026-06-30'\"."));
  }

  /** From a column of yes and no, or from one that says "as found" and "as left". */
  private Optional<Source> findAdjusted() {
    List<Source> stages =
        choice
            .free()
            .filter(SampledColumn::holdsStages)
            .map(column -> Source.of(column, ColumnChoice.BY_CONTENTS))
            .toList();
    return choice.choose(
        Role.ADJUSTED,
        choice.isGiven(Role.ADJUSTED) || stages.isEmpty()
            ? choice.candidates(Role.ADJUSTED)
            : stages);
  }

  private static JobEntry adjusted(Source source) {
    return source.column() != null && source.column().holdsStages()
        ? JobEntry.ofText(
            "adjusted",
            "coalesce(lower(%s), '') rlike '%s'"
                .formatted(source.sql(), asLeftWords(source.column())),
            "as-left rows follow an adjustment")
        : JobEntry.ofText(
            "adjusted",
            source.text(),
            source.why() + "; the rows that it marks count as taken after the adjustment");
  }

  /** The sheet's own words, and the usual ones in case it has no such row yet. */
  private static String asLeftWords(SampledColumn stages) {
    Stream<String> own =
        stages.distinct().stream()
            .filter(value -> Heading.of(value).isAsLeft())
            .map(value -> value.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L} ]", "."));
    String usual = "left|after|nach|apr.s";
    return Stream.concat(
            Stream.of(usual), own.filter(value -> !value.matches(".*(" + usual + ").*")).distinct())
        .collect(Collectors.joining("|"));
  }

  private void addReadings(Optional<Source> adjusted) {
    boolean hasBothStages = readings.stream().map(Reading::isAsLeft).distinct().count() > 1;
    boolean isInSeveralUnits = isInSeveralUnits();
    List<List<JobEntry>> rows = new ArrayList<>();
    for (Reading reading : readings) {
      List<JobEntry> row = new ArrayList<>();
      Optional.ofNullable(reading.reference())
          .ifPresent(reference -> row.add(reference.as("reference")));
      row.add(
          hasBothStages && reading.isAsLeft()
              ? adjusted.map(reading::entryIf).orElseGet(reading::entry)
              : reading.entry());
      if (isInSeveralUnits) {
        row.add(ownUnit(reading));
      }
      row.addAll(tolerance.entries(rows.size()));
      point(reading).ifPresent(point -> row.add(point.as("point")));
      if (hasBothStages) {
        row.add(
            new JobEntry(
                "adjusted",
                String.valueOf(reading.isAsLeft()),
                reading.isAsLeft() ? "it follows an adjustment" : ""));
      } else {
        adjusted.map(RecordsDraft::adjusted).ifPresent(row::add);
      }
      rows.add(row);
    }
    readings.stream().map(this::point).flatMap(Optional::stream).toList().forEach(choice::take);
    // What all the readings of a row share is stated once.
    List<JobEntry> shared =
        rows.get(0).stream()
            .filter(entry -> rows.stream().allMatch(row -> row.contains(entry)))
            .toList();
    columns.addAll(shared);
    if (rows.size() > 1) {
      rows.forEach(row -> each.add(row.stream().filter(entry -> !shared.contains(entry)).toList()));
    }
    boolean isMostlyAsLeft =
        readings.stream()
            .filter(Reading::isAsLeft)
            .map(reading -> reading.source().column())
            .anyMatch(column -> column != null && 2 * column.filled().count() > column.rows());
    if (hasBothStages && isMostlyAsLeft && adjusted.isEmpty()) {
      missing.add(
          "Whether an instrument was adjusted: most rows have an as-left reading, and each counts as following an adjustment, after which earlier visits tell only the drift. If that is not so, add a column 'Adjusted' of yes and no.");
    }
  }

  /** As are "Found 100 mV" and "Found 1 V". A label may be no unit, as in "Reading 1 up". */
  private boolean isInSeveralUnits() {
    return areSeveral(readings.stream().map(Reading::referenceUnit))
        || areSeveral(readings.stream().map(Reading::unit));
  }

  private static boolean areSeveral(Stream<Optional<String>> units) {
    List<String> known =
        units.flatMap(Optional::stream).filter(unit -> !Unit.of(unit).isLabel()).toList();
    return known.stream().anyMatch(unit -> !Survey.isSameUnit(unit, known.get(0)));
  }

  private static JobEntry ownUnit(Reading reading) {
    return reading
        .unit()
        .filter(unit -> Survey.isSameUnit(unit, reading.referenceUnit().orElse(unit)))
        .map(unit -> JobEntry.ofText("unit", "'" + unit + "'", ""))
        .orElseThrow(
            () ->
                new InputException(
                    ("the headings have several units, and '%s' does not show one for both its readings and their reference."
                            + " Choose the columns of one unit with --column reading=NAME, and add the others to 'each' with their units.")
                        .formatted(reading.source().text())));
  }

  /** A set point beside a measured reference tells which readings are of one test point. */
  private Optional<Source> point(Reading reading) {
    List<Source> points = reading.its(choice.candidates(Role.POINT));
    return points.size() == 1
            && reading.reference() != null
            && (points.get(0).isGiven()
                || ReadingColumns.relates(
                    points.get(0), reading.reference(), SampledColumn::isNear))
        ? Optional.of(points.get(0))
        : Optional.empty();
  }

  private void addUncertainty(TableOfStandards standards, InstrumentColumns instrument) {
    // That of the standard alone is not a reading's own.
    List<JobEntry> own =
        UncertaintyColumns.of(
            choice,
            unit,
            heading -> !heading.words().matches(".*\\b(ref\\w*|master|normal\\w*|etalon)\\b.*"));
    columns.addAll(own);
    List<Source> named = choice.candidates(Role.STANDARD_ID);
    if (standards != TableOfStandards.STATED
        && !own.isEmpty()
        && own.get(0).key().equals("expanded")) {
      columns.add(
          new JobEntry(
              "includes_standard",
              "true",
              "as on a certificate: U holds the standard's share, and is not averaged away"));
    } else if (standards == TableOfStandards.STATED
        || (standards == TableOfStandards.FOUND && !named.isEmpty())) {
      columns.add(
          choice
              .choose(Role.STANDARD_ID)
              .orElseThrow(
                  () ->
                      choice.lacking(
                          Role.STANDARD_ID,
                          "If all rows have one standard, use --column \"standard_id='NAME'\"."))
              .as("standard_id"));
    } else if (readings.get(0).reference() == null
        && named.size() == 1
        && !named.get(0).isGiven()
        && !instrument.isOfInstrument(named.get(0))) {
      throw new InputException(
          "the records have no reference, and an instrument was read against several standards in %s. Give a table of them (standard_id, value, u) with --set standards=FILE. If they all have one value, use --column standard_id=."
              .formatted(named.get(0).column()));
    } else {
      missing.add(
          "The standards' uncertainties: every reference counts as exact, so each u is too small. List their certificates in a table (standard_id, expanded, k, valid_from), name it under `standards`, and map `standard_id` to %s."
              .formatted(
                  named.isEmpty()
                      ? "the column that names each row's standard"
                      : "'" + named.get(0).text() + "'"));
    }
  }

  private void addFillDown(Source id, Source time) {
    SampledColumn read = readings.get(0).source().column();
    if (read == null) {
      return;
    }
    List<SampledColumn> heads =
        Stream.of(id, time)
            .map(Source::column)
            .filter(
                column ->
                    column != null
                        && !column.text(0).isEmpty()
                        && (double) read.filled().filter(row -> column.text(row).isEmpty()).count()
                            >= IN_BLOCKS * (double) read.filled().count()
                        && read.filled().findAny().isPresent())
            .toList();
    // The other columns of a block's head are filled on the same rows as one of those.
    List<String> filled =
        choice.taken().stream()
            .filter(
                column ->
                    heads.stream()
                        .anyMatch(
                            head ->
                                Arrays.equals(head.filled().toArray(), column.filled().toArray())))
            .map(column -> JobEntry.yaml(column.name()))
            .toList();
    if (!filled.isEmpty()) {
      settings.add(
          new JobEntry("fill_down", filled.toString(), "their empty cells repeat the one above"));
    }
  }

  /** A column that has one of the job's own names would be read without being mapped. */
  private void keepOutUnchosen() {
    for (String key :
        List.of("reference", "standard_id", "u", "expanded", "adjusted", "unit", "point")) {
      boolean isMapped =
          Stream.concat(columns.stream(), each.stream().flatMap(List::stream))
              .anyMatch(entry -> entry.key().equals(key));
      if (!isMapped
          && choice.all().stream()
              .anyMatch(
                  column ->
                      column.heading().words().equals(key.replace('_', ' '))
                          && !column.name().equals("U"))) {
        columns.add(JobEntry.ofText(key, "null", "the column of this name is not read as that"));
      }
    }
  }

  /**
   * The few columns of digital certificates that need a look. The others are read under their own
   * names.
   */
  static RecordsDraft ofCertificates(
      List<SampledColumn> all, List<String> assignments, StatedKeys stated) {
    List<JobEntry> given = ColumnChoice.asGiven(assignments);
    // The reader has put the quantities that the user named under the usual names already.
    List<String> rest =
        assignments.stream()
            .filter(each -> !each.matches("(?s)\\s*(reading|reference)\\s*=.*"))
            .toList();
    List<SampledColumn> sheet =
        all.stream()
            .filter(
                column ->
                    column
                            .name()
                            .matches(
                                "instrument_id|model|time|reference|reading|unit|tolerance_(low|high)")
                        || rest.stream().anyMatch(each -> each.endsWith("=" + column.name())))
            .toList();
    RecordsDraft draft = new RecordsDraft(sheet, rest, stated, TableOfStandards.NONE);
    draft.columns.removeIf(entry -> entry.key().equals(entry.value()));
    draft.columns.addAll(
        given.stream().filter(entry -> entry.key().matches("reading|reference")).toList());
    draft.missing.clear();
    if (all.stream().noneMatch(column -> column.name().equals("includes_standard"))) {
      draft.missing.add(
          "The points' uncertainties: the certificates state none, so every reference counts as exact, and each u is too small.");
    }
    return draft;
  }

  List<JobEntry> columns() {
    return columns;
  }

  /** Empty unless a row holds several readings. */
  List<List<JobEntry>> each() {
    return each;
  }

  List<JobEntry> settings() {
    return settings;
  }

  /** The readings' unit as their heading has it; empty if it has none. */
  String unit() {
    return unit;
  }

  /** The same of the references, or else of the readings. */
  String referenceUnit() {
    return readings.get(0).referenceUnit().orElse(unit);
  }

  ToleranceColumns tolerance() {
    return tolerance;
  }

  /** The names of the columns that the job passes over. */
  List<String> unread() {
    return choice.free().map(SampledColumn::name).toList();
  }

  /** A sentence or two on each thing that the sheet does not tell. */
  List<String> missing() {
    return missing;
  }
}
