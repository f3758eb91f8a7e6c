package io.fleetcal.job.init;

import io.fleetcal.InputException;
import io.fleetcal.expression.Expression;
import io.fleetcal.job.init.ColumnChoice.Source;
import io.fleetcal.units.Unit;
import io.fleetcal.units.UnitConversion;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The key {@code standards} of the job, from a sheet that lists their certificates. */
record StandardsDraft(
    List<JobEntry> table,
    List<JobEntry> columns,
    List<String> unread,
    SampledColumn uncertainty,
    boolean hasUnitColumn) {
  /** Empty where a column is in doubt, since --column settles only those of the records. */
  static Optional<StandardsDraft> of(Sheet sheet, JobLocation location) {
    try {
      return Optional.of(recognised(sheet, location));
    } catch (InputException doubt) {
      return Optional.empty();
    }
  }

  private static StandardsDraft recognised(Sheet sheet, JobLocation location) {
    ColumnChoice choice = new ColumnChoice(sheet.columns(), List.of());
    List<JobEntry> columns = new ArrayList<>();
    columns.add(
        choice
            .choose(Role.STANDARD_ID)
            .or(() -> choice.choose(Role.INSTRUMENT_ID))
            .orElseThrow()
            .as("standard_id"));
    columns.addAll(UncertaintyColumns.of(choice, "", heading -> true));
    if (columns.size() == 1) {
      throw choice.lacking(Role.EXPANDED, "");
    }

    List<JobEntry> table =
        new ArrayList<>(List.of(JobEntry.ofText("path", location.relative(sheet.file()), "")));
    if (!sheet.excerpt().sheet().isEmpty()) {
      table.add(
          JobEntry.ofText(
              "sheet", sheet.excerpt().sheet(), "it has an uncertainty for each standard"));
    }
    List<Source> dates =
        choice
            .free()
            .filter(SampledColumn::holdsTimes)
            .map(column -> Source.of(column, ColumnChoice.BY_HEADING))
            .toList();
    Map<Boolean, List<Source>> isEnd =
        dates.stream()
            .collect(
                Collectors.partitioningBy(
                    date -> Vocabulary.VALID_TO.matcher(date.heading().words()).find()));
    choice
        .choose(Role.TIME, isEnd.getOrDefault(false, List.of()))
        .ifPresent(from -> columns.add(from.as("valid_from")));
    choice
        .choose(Role.TIME, isEnd.getOrDefault(true, List.of()))
        .ifPresent(to -> columns.add(to.as("valid_to")));
    TextSettings.dates(
            new SampledColumn(
                "dates",
                choice.taken().stream()
                    .filter(SampledColumn::holdsTimes)
                    .flatMap(SampledColumn::texts)
                    .toList()))
        .ifPresent(table::add);
    // Those that have the job's own names are read without a mapping.
    return new StandardsDraft(
        table,
        columns,
        choice
            .free()
            .map(SampledColumn::name)
            .filter(
                name ->
                    !name.matches(
                        "(?i)value|correction|drift|unit|u[ _](rel|drift|traceable)|traceable[ _]to"))
            .toList(),
        choice.taken().stream()
            .filter(column -> column.is(Role.EXPANDED) || column.is(Role.U))
            .findFirst()
            .orElseThrow(),
        choice.free().anyMatch(column -> column.name().equalsIgnoreCase("unit")));
  }

  /**
   * With an uncertainty such as "U (mK)" in the unit of the references, which is empty if it is
   * unknown. Where it cannot be converted, a sentence says so.
   */
  StandardsDraft inUnit(String ofReferences, Consumer<String> missing) {
    String own = uncertainty.heading().unitOfCells();
    if (own.isEmpty()) {
      return this;
    }
    Optional<UnitConversion> conversion =
        hasUnitColumn ? Optional.empty() : Unit.of(own).to(Unit.of(ofReferences));
    if (conversion.isEmpty()) {
      missing.accept(
          "The unit of the standards' uncertainties: '%s' is read as it stands. If their `unit`, or else that of the references, is not %s, convert it under `standards`."
              .formatted(uncertainty.name(), own));
      return this;
    }
    double scale = conversion.get().scale();
    List<JobEntry> converted =
        columns.stream()
            .map(
                entry ->
                    scale != 1 && entry.key().matches("u|expanded")
                        ? JobEntry.ofText(
                            entry.key(),
                            uncertainty.sql() + " * " + Expression.constant(scale),
                            "converted to the unit of the references")
                        : entry)
            .toList();
    return new StandardsDraft(table, converted, unread, uncertainty, hasUnitColumn);
  }
}
