package io.fleetcal.job.correct;

import io.fleetcal.calibration.correction.Corrected;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.codec.Packer;
import io.fleetcal.job.Groups;
import io.fleetcal.job.fleet.NamedCount;
import io.fleetcal.job.fleet.state.StoredPosterior;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.RowWriter;
import io.fleetcal.lake.table.Sink;
import io.fleetcal.lake.table.Table;
import java.io.PrintWriter;
import java.io.Serializable;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Writes corrected and rejected readings, and counts them. */
final class Corrections implements Serializable {
  private static final long serialVersionUID = 1L;

  static final Table TABLE =
      Table.named("corrected")
          .text("id", "instrument_id")
          .time("time")
          .text("method")
          .number("estimate", "u", "u_random", "u_systematic", "low", "high")
          .text("message", "posterior")
          .number("u_steady");

  final Map<String, Long> rejected = new TreeMap<>();

  /** The certificates' errors that readings in groups depend on. */
  final Set<String> sources = new HashSet<>();

  /** The readings under each caution, named by their instruments. */
  private final Map<Caution, NamedCount> cautioned = new EnumMap<>(Caution.class);

  long corrected;
  long sampled;
  long withMessage;

  void reject(Row row, Rejection why, FieldReadings readings, Sink.Writer writer) {
    rejected.merge(why.reason(), 1L, Long::sum);
    Rejects.write(
        writer,
        "measurements",
        FieldReadings.id(row),
        why.reason(),
        why.message(),
        readings.json(row));
  }

  /** Counts a reading's cautions, and gives its message. */
  @Nullable String caution(
      String instrumentId, Standing standing, long time, Corrected result, StoredPosterior stored) {
    Map<Caution, String> cautions = standing.cautions(time, result, stored.range());
    cautions.keySet().forEach(caution -> named(caution).add(instrumentId, 0));
    return standing.message(cautions, result);
  }

  private NamedCount named(Caution caution) {
    return cautioned.computeIfAbsent(caution, each -> new NamedCount());
  }

  void printCautions(PrintWriter out) {
    cautioned.forEach(
        (caution, count) ->
            out.printf(
                Locale.ROOT, "%,9d  %s: %s%n", count.count(), caution.label(), count.names()));
  }

  void write(
      Row row,
      long time,
      Corrected result,
      @Nullable String message,
      Sink.Writer writer,
      Packer packer) {
    RowWriter rows = writer.rows(TABLE);
    rows.text(FieldReadings.id(row)).text(FieldReadings.instrumentId(row)).time(time);
    rows.text(result.form().method()).number(result.estimate());
    rows.number(result.u()).number(result.uRandom()).number(result.uSystematic());
    rows.number(result.low())
        .number(result.high())
        .text(message)
        .text(result.form().code())
        .number(result.steadyU())
        .end();
    corrected++;
    withMessage += message == null ? 0 : 1;
    sampled += result.form() == PosteriorForm.SAMPLED ? 1 : 0;
    if (FieldReadings.group(row) != null) {
      Corrected.Shared shared = result.shared().get();
      sources.addAll(shared.sources());
      byte[] member = shared.pack(packer.number(result.u())).take();
      Groups.addMember(writer, FieldReadings.group(row), FieldReadings.id(row), member);
    }
  }

  void combine(Corrections other) {
    other.rejected.forEach((reason, count) -> rejected.merge(reason, count, Long::sum));
    other.cautioned.forEach((caution, count) -> named(caution).combine(count));
    sources.addAll(other.sources);
    corrected += other.corrected;
    sampled += other.sampled;
    withMessage += other.withMessage;
  }
}
