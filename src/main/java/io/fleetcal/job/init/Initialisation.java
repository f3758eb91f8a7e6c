package io.fleetcal.job.init;

import static org.apache.spark.sql.functions.col;

import io.fleetcal.InputException;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.tuning.Coverage;
import io.fleetcal.calibration.tuning.EquationChoice;
import io.fleetcal.calibration.tuning.EquationChoice.Relation;
import io.fleetcal.calibration.tuning.HeldHistories;
import io.fleetcal.calibration.tuning.InstrumentHistory;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.TypeTuning;
import io.fleetcal.job.Context;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.input.Histories;
import io.fleetcal.job.init.RecordsDraft.TableOfStandards;
import io.fleetcal.job.init.Survey.Units;
import io.fleetcal.job.tune.FleetTuning;
import io.fleetcal.lake.file.Excerpt;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.units.Unit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.spark.sql.Row;

/**
 * Writes a job for a laboratory's files: it recognises their columns, chooses the equations and
 * tunes them.
 */
public final class Initialisation {

  /** With a greater share of the rows rejected, a column was probably taken for something else. */
  private static final double MOST_REJECTED = 0.5;

  /** The type's name where the records give none. */
  private static final String INSTRUMENT = "instrument";

  private final Context context;
  private final JobLocation location;
  private final StatedKeys stated;
  private final JobDraft draft;
  private final StringBuilder summary = new StringBuilder();

  /**
   * What the user asked for.
   *
   * @param columns each one {@code role=NAME}
   * @param keys each one {@code key=value}
   */
  public record Request(
      List<String> files, String jobFile, List<String> columns, List<String> keys) {}

  private Initialisation(Context context, Request request) {
    this.context = context;
    location = new JobLocation(request.jobFile, context.hadoop());
    stated = new StatedKeys(request.keys, location::relative);
    draft = new JobDraft(location, stated);
  }

  /** Writes the job file and nothing else, and gives whole lines for people on what it chose. */
  public static String run(Context context, Request request) {
    return new Initialisation(context, request).run(request);
  }

  private String run(Request request) {
    location.requireFree();
    Survey survey = new Survey(context, location, request, stated);
    RecordsDraft records = findTables(survey, request.columns);
    findTypes(survey.unitsOfTypes(draft), records);
    tune(records);
    summary.insert(0, draft.describeTables());
    // Nothing is written that recalibrate would not read.
    FleetSpec.read(draft.file());
    location.write(draft.toYaml());
    if (!draft.missing.isEmpty()) {
      summary.append("\nStill missing:\n");
      draft.missing.stream()
          .map(JobText::bullet)
          .flatMap(List::stream)
          .forEach(line -> summary.append(line).append('\n'));
    }
    return summary
        + "\nWrote %s. Run it with: fleetcal recalibrate %1$s\n".formatted(request.jobFile);
  }

  private RecordsDraft findTables(Survey survey, List<String> assignments) {
    draft.table.add(JobEntry.ofText("path", location.relative(survey.files()), ""));
    if (!stated.has("records.sheet")) {
      survey.sheets().stream()
          .filter(entry -> !stated.has("records." + entry.key()))
          .forEach(draft.table::add);
    }
    List<Sheet> others = new ArrayList<>(survey.others());
    List<Sheet> ofStandards = others.stream().filter(Sheet::listsStandards).toList();
    Optional<StandardsDraft> found =
        ofStandards.size() == 1 && !stated.has("standards")
            ? StandardsDraft.of(ofStandards.get(0), location)
            : Optional.empty();
    RecordsDraft records =
        survey.areAll(Excerpt.Kind.CERTIFICATE)
            ? RecordsDraft.ofCertificates(survey.columns(), assignments, stated)
            : new RecordsDraft(
                survey.columns(),
                assignments,
                stated,
                stated.has("standards")
                    ? TableOfStandards.STATED
                    : found.isPresent() ? TableOfStandards.FOUND : TableOfStandards.NONE);
    draft.columns.addAll(records.columns());
    draft.each.addAll(records.each());
    // A number in a workbook or in Parquet is stored without a decimal mark.
    records.settings().stream()
        .filter(entry -> !entry.key().equals("decimal") || survey.areAll(Excerpt.Kind.TEXT))
        .forEach(draft.textSettings::add);
    draft.missing.addAll(records.missing());
    listUnread("Columns that are not read", records.unread());
    if (draft.maps("standard_id") && found.isPresent()) {
      draft.standards =
          Optional.of(found.get().inUnit(records.referenceUnit(), draft.missing::add));
      others.removeAll(ofStandards);
      listUnread("Columns of the standards that are not read", found.get().unread());
    }
    listUnread(
        "Files and sheets that are not read",
        others.stream().map(Sheet::label).distinct().toList());
    return records;
  }

  private void listUnread(String what, List<String> names) {
    if (!names.isEmpty()) {
      summary.append("%s: %s\n".formatted(what, JobText.oneLine(String.join(", ", names))));
    }
  }

  private void findTypes(Map<String, Units> found, RecordsDraft records) {
    if (found.size() < 2) {
      draft.unmap("type"::equals);
    }
    (found.isEmpty() ? Map.of("", Units.NONE) : found)
        .forEach(
            (type, units) ->
                draft.types.add(
                    TypeDraft.untuned(
                        type.isEmpty() ? INSTRUMENT : type,
                        units.equals(Units.NONE) ? new Units(records.unit(), "") : units,
                        0,
                        EquationChoice.OFFSET,
                        records.tolerance().tolerance())));
  }

  private void tune(RecordsDraft records) {
    JobFile file = draft.file();
    FleetSpec spec = FleetSpec.read(file);
    // The run holds the rejects for a while. It is never finished, so nothing of it remains.
    try (Run run = Run.begin("init", file, spec.settings(), List.of(Rejects.TABLE), context);
        Histories histories = new Histories(context, run, file, spec)) {
      FleetTuning fleet = new FleetTuning(context, histories);
      draft.types.replaceAll(type -> withEquation(type, fleet));
      if (draft.types.stream().allMatch(type -> type.tolerance().isEmpty())) {
        draft.unmap(key -> key.startsWith("tolerance"));
      }
      List<FleetTuning.Tested> tested =
          fleet.tune(FleetSpec.read(draft.file()), TypeTuning.read(draft.file()));

      for (int i = 0; i < tested.size(); i++) {
        TypeDraft type = draft.types.get(i).tuned(tested.get(i).tuned());
        if (!type.has("noise") && lacksOwnU(fleet.sample(type.name()))) {
          type = type.withLeastNoise();
          draft.missing.add(
              "The noise of '%s': the records cannot show it, so the job has only the rounding of the readings. State `noise`."
                  .formatted(type.name()));
        }
        draft.types.set(i, type);
        describe(type, tested.get(i).backtest().outOfSample());
      }
      noteMissing(records);
      histories.writeRejects(FleetSpec.read(draft.file()));
      judgeRejects(run, histories.counts(), spec.settings().maxRejected());
    }
  }

  /**
   * A tolerance needs a nominal value, which is known only where the readings estimate the
   * references.
   */
  private static TypeDraft withEquation(TypeDraft type, FleetTuning fleet) {
    HeldHistories sample = fleet.sample(type.name());
    EquationChoice choice =
        EquationChoice.of(inUnit(sample.histories(), type.units().reading()), sample.laboratory());
    return TypeDraft.untuned(
        type.name(),
        type.units(),
        fleet.instruments(type.name()),
        choice,
        type.tolerance().filter(any -> choice.relation() == Relation.SAME_QUANTITY));
  }

  private static boolean lacksOwnU(HeldHistories sample) {
    return sample.histories().stream()
        .flatMap(each -> each.records().stream())
        .anyMatch(row -> row.fault() == null && Double.isNaN(row.statedU()));
  }

  /** The histories in one unit, since the job converts them only once it has an equation. */
  private static List<InstrumentHistory> inUnit(List<InstrumentHistory> histories, String unit) {
    return histories.stream()
        .map(
            each ->
                each.with(
                    each.records().stream().flatMap(row -> inUnit(row, unit).stream()).toList()))
        .toList();
  }

  /** Empty for a record in another unit, unless its reference is plainly in that unit too. */
  static Optional<CalibrationRecord> inUnit(CalibrationRecord row, String unit) {
    if (row.unit() == null || Survey.isSameUnit(row.unit(), unit)) {
      return Optional.of(row);
    }
    boolean isNear =
        Math.abs(row.reading() - row.reference())
            <= SampledColumn.LARGEST_ERROR * Math.abs(row.reference());
    return Unit.of(row.unit())
        .to(Unit.of(unit))
        .filter(by -> isNear && by.offset() == 0)
        .map(by -> row.converted(by, by.value(row.reference()), row.columns()));
  }

  private void describe(TypeDraft type, Coverage coverage) {
    summary.append(
        "\n%s (%s): %s\n"
            .formatted(
                type.name(), Rounding.count(type.instruments(), "instrument"), type.equation()));
    List<String> items = new ArrayList<>(List.of(type.grounds()));
    if (coverage.visits() > 0) {
      items.add(
          "Of %s that the settings were not fitted to, %s fell inside their 95 %% prediction."
              .formatted(
                  Rounding.count(coverage.visits(), "later visit"),
                  Rounding.percent(coverage.covered().get(Coverage.LEVELS.indexOf(0.95)))));
    }
    items.add(coverage.verdict().sentence());
    items.stream()
        .map(JobText::bullet)
        .flatMap(List::stream)
        .forEach(line -> summary.append(line).append('\n'));
    if (coverage.verdict().isBad()) {
      draft.missing.add(
          "A model that fits '%s': its predictions hold too seldom. Check its equation, and give instruments that behave differently a type of their own."
              .formatted(type.name()));
    }
  }

  private void noteMissing(RecordsDraft records) {
    note(
        type -> type.choice().relation() == Relation.SAME_QUANTITY && type.tolerance().isEmpty(),
        "The tolerance of %s, without which there are no verdicts and no due dates. Add `tolerance`, such as 0.1 or 5e-4*abs(reference) + 0.002. "
            + records.tolerance().doubt().replace("%", "%%"));
    note(
        type -> type.choice().relation() != Relation.SAME_QUANTITY,
        "The tolerance of %s, without which there are no verdicts and no due dates. Add `nominal`, which is what a perfect instrument indicates, and `tolerance`, which may name a column.");
    note(
        type -> !type.has("offset.walk"),
        "The change with time of %s, which the records cannot show, so it counts as none. State a `walk` from a data sheet until there are later visits.");
  }

  private void note(Predicate<TypeDraft> lacks, String item) {
    List<String> names =
        draft.types.stream().filter(lacks).map(type -> "'" + type.name() + "'").toList();
    if (!names.isEmpty()) {
      draft.missing.add(item.formatted(String.join(", ", names)));
    }
  }

  private void judgeRejects(Run run, RunCounts counts, double allowed) {
    String rejected = Rejects.summary(counts.rejected(), counts.inputRows());
    if (!counts.rejected().isEmpty()) {
      String commonest =
          Collections.max(counts.rejected().entrySet(), Map.Entry.comparingByValue()).getKey();
      Row example =
          run.read(Rejects.TABLE)
              .where(col("reason").equalTo(commonest))
              .orderBy("message", "row")
              .first();
      rejected += " For example: " + example.<String>getAs("message").replaceAll("\\p{Cc}", " ");
    }
    long all = counts.rejected().values().stream().mapToLong(Long::longValue).sum();
    if (counts.count(RunCounts.Total.RECORDS) == 0
        || (double) all > Math.max(allowed, MOST_REJECTED) * (double) counts.inputRows()) {
      throw new InputException(
          "too few records can be used, so no job was written. %s\nThey were read as follows, which --column and --set can change.\n%s"
              .formatted(rejected, draft.describeTables().stripTrailing()));
    }
    summary.append('\n').append(rejected).append('\n');
    double share = (double) counts.rejectedRows() / (double) counts.inputRows();
    if (share > allowed && !stated.has("max_rejected")) {
      String raised = Rounding.significant(Math.ceil(share / allowed) * allowed, 2);
      draft.keys.add(
          new JobEntry(
              "max_rejected",
              raised,
              "raised, since %s of the rows are rejected".formatted(Rounding.percent(share))));
      draft.missing.add(
          "Corrections: %s of the rows cannot be used. The job raises `max_rejected` to %s so that it runs. Mend the rows that `fleetcal show DIR rejects` lists, and remove that key."
              .formatted(Rounding.percent(share), raised));
    }
  }
}
