package io.fleetcal.job.correct;

import io.fleetcal.calibration.CalibrationRecord;
import io.fleetcal.calibration.Corrected;
import io.fleetcal.calibration.Corrector;
import io.fleetcal.calibration.Packer;
import io.fleetcal.calibration.Rejection;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.job.Groups;
import io.fleetcal.job.recalibrate.Calibrations;
import io.fleetcal.job.recalibrate.StoredPosterior;
import io.fleetcal.lake.Rejects;
import io.fleetcal.lake.Rows;
import io.fleetcal.lake.Sink;
import io.fleetcal.lake.Table;
import java.io.Serializable;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Corrects one partition's readings, and counts them. */
final class Corrections implements Serializable {
  private static final long serialVersionUID = 1L;

  static final Table TABLE =
      Table.named("corrected")
          .text("id", "instrument_id")
          .time("time")
          .text("method")
          .number("estimate", "u", "u_random", "u_systematic", "low", "high")
          .text("message");

  final Map<String, Long> rejected = new TreeMap<>();

  /** The certificates' errors that readings in groups depend on. */
  final Set<String> sources = new HashSet<>();

  long corrected;
  long sampled;
  long withMessage;

  static Corrections of(
      Iterator<Row> sorted,
      Sink.Writer writer,
      Readings readings,
      FleetSpec fleet,
      Corrector.Options options) {
    Corrections counts = new Corrections();
    BiFunction<String, byte[], StoredPosterior> reader = Calibrations.reader(fleet);
    Packer packer = new Packer();
    String current = null;
    byte[] stored = null;
    Corrector corrector = null;
    while (sorted.hasNext()) {
      Row row = sorted.next();
      String instrumentId = Readings.instrumentId(row);
      if (Readings.posterior(row) != null) {
        current = instrumentId;
        stored = Readings.posterior(row);
        corrector = null;
        continue;
      }
      boolean isKnown = instrumentId != null && instrumentId.equals(current);
      if (instrumentId != null && isKnown && corrector == null && stored != null) {
        corrector = corrector(reader.apply(instrumentId, stored), options);
      }
      CalibrationRecord reading = readings.record(row);
      String id = Readings.id(row);
      Corrector.Outcome outcome =
          isKnown && corrector != null && id != null
              ? corrector.correct(id, reading)
              : unusable(row, reading, isKnown);
      if (outcome instanceof Corrected result) {
        counts.write(row, reading.time(), result, writer, packer);
      } else if (outcome instanceof Rejection why) {
        counts.rejected.merge(why.reason(), 1L, Long::sum);
        Rejects.write(writer, "measurements", id, why.reason(), why.message(), readings.json(row));
      }
    }
    return counts;
  }

  private static @Nullable Corrector corrector(StoredPosterior stored, Corrector.Options options) {
    return stored.instrument() == null || stored.posterior() == null
        ? null
        : new Corrector(stored.instrument(), stored.posterior(), stored.range(), options);
  }

  private static Rejection unusable(Row row, CalibrationRecord reading, boolean isKnown) {
    if (reading.fault() != null) {
      return reading.fault().rejection();
    }
    if (Readings.id(row) == null || Readings.instrumentId(row) == null) {
      return Rejection.ofMissing(Readings.id(row) == null ? "id" : "instrument_id");
    }
    return isKnown
        ? new Rejection(
            "not_calibrated",
            "the instrument failed in the calibration; its message there says why")
        : new Rejection(
            "unknown_instrument",
            "'"
                + Readings.instrumentId(row)
                + "' is not in the calibration; correct the id, or recalibrate it");
  }

  private void write(Row row, long time, Corrected result, Sink.Writer writer, Packer packer) {
    Rows rows =
        writer.rows(TABLE).text(Readings.id(row)).text(Readings.instrumentId(row)).time(time);
    rows.text(result.isSampled() ? "monte_carlo" : "gum")
        .number(result.estimate())
        .number(result.u());
    rows.number(result.uRandom())
        .number(result.uSystematic())
        .number(result.low())
        .number(result.high())
        .text(result.message())
        .end();
    corrected++;
    withMessage += result.message() == null ? 0 : 1;
    sampled += result.isSampled() ? 1 : 0;
    if (Readings.group(row) != null) {
      sources.addAll(result.shared().sources());
      byte[] member = result.shared().pack(packer.number(result.u())).take();
      writer
          .rows(Groups.MEMBERS)
          .text(Readings.group(row))
          .text(Readings.id(row))
          .binary(member)
          .end();
    }
  }

  void combine(Corrections other) {
    other.rejected.forEach((reason, count) -> rejected.merge(reason, count, Long::sum));
    sources.addAll(other.sources);
    corrected += other.corrected;
    sampled += other.sampled;
    withMessage += other.withMessage;
  }
}
