package io.fleetcal.job.recalibrate;

import static org.apache.spark.sql.functions.broadcast;
import static org.apache.spark.sql.functions.col;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.records.Caveat;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.calibration.standards.SourceErrors;
import io.fleetcal.codec.Packer;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.job.Context;
import io.fleetcal.job.Groups;
import io.fleetcal.job.Job;
import io.fleetcal.job.JobResult;
import io.fleetcal.job.Tasks;
import io.fleetcal.job.fleet.AlertRules;
import io.fleetcal.job.fleet.ChangeReason;
import io.fleetcal.job.fleet.EarlierLogs;
import io.fleetcal.job.fleet.FleetHistory;
import io.fleetcal.job.fleet.NamedCount;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.job.fleet.input.Fleet;
import io.fleetcal.job.fleet.input.FleetTables;
import io.fleetcal.job.fleet.input.InstrumentInput;
import io.fleetcal.job.fleet.input.RecordLayout;
import io.fleetcal.job.fleet.input.Shuffle;
import io.fleetcal.job.recalibrate.Reuse.Pass;
import io.fleetcal.lake.input.ColumnRequest;
import io.fleetcal.lake.input.InputTable;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.run.StoredRun;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** The nightly job. */
public final class RecalibrateJob implements Job {

  /** Up to this many pending instruments, others' records are dropped before the shuffle. */
  private static final long MOST_FILTERED = 50_000;

  /** A stored state sorts like so many compressed bytes of records. */
  private static final long STATE_BYTES = 200;

  /** Whether a run may start from stored state. */
  public enum Mode {
    INCREMENTAL,
    FULL
  }

  private final JobFile file;
  private final FleetSpec spec;
  private final Mode mode;

  public RecalibrateJob(JobFile file, Mode mode) {
    this.file = file;
    this.spec = FleetSpec.read(file);
    this.mode = mode;
  }

  @Override
  public void check(Context context) {
    FleetTables tables = new FleetTables(context, spec);
    tables.check(file);
    tables.checkNoise(file);
  }

  @Override
  public JobResult run(Context context) {
    FleetTables tables = new FleetTables(context, spec);
    try (Run run = Run.begin(Schemas.COMMAND, file, spec.settings(), Schemas.ALL, context)) {
      EarlierLogs logs =
          run.previous()
              .filter(each -> mode == Mode.INCREMENTAL)
              .map(EarlierLogs::after)
              .orElse(EarlierLogs.NONE);
      ReusePlan plan = ReusePlan.plan(run, spec, tables.records(), mode, logs);
      InputTable records = plan.toRead();
      List<ColumnRequest> wanted = RecordLayout.wanted(spec);
      if (!plan.isIncremental()) {
        records.require(wanted);
      }
      Set<String> columns = plan.knownColumns();
      wanted.stream().map(ColumnRequest::name).filter(records::has).forEach(columns::add);
      tables.check(file, columns::contains);
      if (columns.contains("standard_id")) {
        tables.warnOfFilesWithoutStandard(records);
      }

      RunCounts counts = new RunCounts();
      Laboratory laboratory = tables.readStandards(run, counts);
      run.write(
          writer ->
              writer
                  .rows(Schemas.CERTIFICATES)
                  .binary(laboratory.standards().pack(new Packer()))
                  .end());
      Broadcast<Fleet> fleet = context.broadcast(new Fleet(spec, laboratory, typeHashes()));
      new Passes(context, run, tables, fleet, counts, plan.previous())
          .run(plan.isIncremental() ? Pass.NEW_FILES : Pass.WHOLE, records);
      LatentPosterior learnt =
          fleet.value().learnsAsFleet()
              ? FleetLearning.finish(context, run, fleet, counts, plan)
              : LatentPosterior.CERTIFIED;
      Broadcast<SourceErrors> errors =
          context.broadcast(new SourceErrors(laboratory.standards(), learnt));
      Groups.correlate(
          context,
          run,
          "instruments",
          (id, bytes) -> GroupMember.unpack(id, bytes, errors.value()),
          (first, second, writer) ->
              first.correlate(second, errors.value(), writer.rows(Schemas.CORRELATIONS)));
      List<String> suspects =
          SourceTables.write(context, run, laboratory.standards(), errors, counts);

      tables.writeParticulars(run, laboratory);
      tables.describeIn(run, records);
      if (!plan.isIncremental()) {
        context.warnIfEmpty(
            "records", counts.inputRows() - counts.count(RunCounts.Total.OTHER_ROWS));
      }
      warnOfShocks(context, counts);
      run.manifest().put("as_of", Times.instant(spec.asOf()).toString());
      run.keeps(new FleetHistory(context));
      plan.note(run, spec, columns);
      logs.handTo(run, Objects.requireNonNullElse(counts.since(), run.id()), context);
      warnOfCaveats(context, counts);
      return JobResult.finish(run, counts.inputRows(), counts.rejectedRows())
          .withLines(out -> new NightSummary(out, counts).print(spec, plan, suspects))
          .withLocationLine();
    }
  }

  private static void warnOfCaveats(Context context, RunCounts counts) {
    for (Caveat caveat : Caveat.values()) {
      NamedCount named = counts.named(caveat);
      if (named.count() > 0) {
        context.warn(
            "the message of %s (%s) says: %s."
                .formatted(
                    Rounding.count(named.count(), "instrument"), named.names(), caveat.message()));
      }
    }
  }

  private void warnOfShocks(Context context, RunCounts counts) {
    for (InstrumentType type : spec.types().values()) {
      // A type with `tune` may state either half alone, and leave the other to be estimated.
      boolean hasShock = type.parameters().stream().anyMatch(each -> !each.shock().isZero());
      if (hasShock == type.shockRate().isZero()
          || type.blunder().isZero() != type.blunderRate().isZero()) {
        context.warn(
            "the type '%s' has a rate of shocks or blunders without their size, or a size without their rate, so they are left out. State both, or run the job that `fleetcal tune` writes."
                .formatted(type.name()));
      }
    }
    long conflicts = counts.count(RunCounts.Total.PLAIN_CONFLICTS);
    double expected = counts.count(RunCounts.Total.CHANCE_CONFLICTS) / 1e6;
    if (AlertRules.exceedsChance(conflicts, expected)) {
      context.warn(
          "%d of %s are conflicts, where chance would give about %s. The due dates assume no shocks and no mistyped readings, and may be far too late. Add `tune: all` to the types and run `fleetcal tune`, which estimates shock_rate and blunder_rate."
              .formatted(
                  conflicts,
                  Rounding.count(counts.count(RunCounts.Total.PLAIN_VISITS), "visit"),
                  Rounding.significant(expected, 2)));
    }
  }

  private Map<String, Long> typeHashes() {
    Map<String, Long> hashes = new HashMap<>();
    file.root()
        .require("types")
        .entries()
        .forEach((name, type) -> hashes.put(name, StreamKeys.of(0, name, type.toYaml())));
    return hashes;
  }

  /**
   * The pass over the records that are read tonight, and one more if instruments are left pending.
   */
  private record Passes(
      Context context,
      Run run,
      FleetTables tables,
      Broadcast<Fleet> fleet,
      RunCounts counts,
      @Nullable StoredRun previous) {

    void run(Pass first, InputTable records) {
      context.progress(
          first == Pass.NEW_FILES
              ? "Advancing the instruments that have new records"
              : "Recalibrating from all records");
      Dataset<Row> states = previous == null ? null : previous.read(context.spark(), Schemas.STATE);
      long stored = previous == null ? 0 : previous.rows(Schemas.INSTRUMENTS.name());
      update(first, records, states, stored);
      long pending = run.rows(Schemas.PENDING);
      if (pending > 0) {
        context.progress("Reading the earlier records of " + Rounding.count(pending, "instrument"));
        update(Pass.POSTPONED, tables.records(), run.read(Schemas.PENDING), pending);
      }
    }

    private void update(
        Pass pass, InputTable table, @Nullable Dataset<Row> states, long stateCount) {
      Broadcast<Fleet> shared = fleet;
      ChangeReason ofUntouched = previous == null ? null : ChangeReason.NONE;
      RecordLayout layout = new RecordLayout(table, shared.value().spec());
      Dataset<Row> records = layout.read(table);
      if (pass == Pass.POSTPONED && states != null && stateCount <= MOST_FILTERED) {
        Dataset<Row> ids = broadcast(states.select("instrument_id"));
        records =
            records.join(ids, col(RecordLayout.ID).eqNullSafe(col("instrument_id")), "left_semi");
      }
      Tasks.run(
              context.counted(
                  Shuffle.of(
                      records,
                      tables.instrumentRows(),
                      states,
                      Tasks.partitions(context, table, STATE_BYTES * stateCount))),
              run,
              (rows, writer) -> {
                ResultWriter results = new ResultWriter(shared.value(), writer, ofUntouched);
                var updater = new InstrumentUpdater(shared.value(), pass, writer, results);
                InstrumentInput.forEach(
                    rows, layout, shared.value().spec().cutoff(), updater::accept);
                return results.counts();
              })
          .forEach(counts::combine);
    }
  }
}
