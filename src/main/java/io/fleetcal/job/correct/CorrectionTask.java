package io.fleetcal.job.correct;

import io.fleetcal.InputException;
import io.fleetcal.calibration.correction.Corrected;
import io.fleetcal.calibration.correction.Corrector;
import io.fleetcal.calibration.correction.SmoothingCorrector;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.codec.Packer;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.job.fleet.state.StoredCalibration;
import io.fleetcal.job.fleet.state.StoredPosterior;
import io.fleetcal.lake.table.Sink;
import io.fleetcal.lake.table.Table;
import io.fleetcal.units.Times;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * Corrects one partition's readings. A first pass takes those from an instrument's last visit on.
 * Only if there are earlier ones does a second pass read the histories, and take those.
 */
final class CorrectionTask {
  /** The instruments that have readings for the second pass. */
  static final Table EARLIER = Table.scratch("earlier").text("instrument_id");

  private final Sink.Writer writer;
  private final FieldReadings readings;
  private final FleetSpec fleet;
  private final Corrector.Options options;
  private final BiFunction<String, byte[], StoredPosterior> reader;
  private final Corrections counts = new Corrections();
  private final Packer packer = new Packer();

  /** Null in the first pass. */
  private final @Nullable Laboratory laboratory;

  // Of the instrument at hand. Its posterior is unpacked only if it has a reading.
  private @Nullable String current;
  private byte[] stored = {};
  private @Nullable Standing standing;
  private List<CalibrationRecord> records = List.of();
  private @Nullable StoredPosterior posterior;
  private @Nullable Corrector corrector;
  private @Nullable SmoothingCorrector smoothing;
  private boolean hasEarlier;

  CorrectionTask(
      Sink.Writer writer,
      FieldReadings readings,
      FleetSpec fleet,
      Corrector.Options options,
      @Nullable Laboratory laboratory) {
    this.writer = writer;
    this.readings = readings;
    this.fleet = fleet;
    this.options = options;
    this.laboratory = laboratory;
    reader = StoredCalibration.reader(fleet);
  }

  Corrections run(Iterator<Row> sorted) {
    while (sorted.hasNext()) {
      Row row = sorted.next();
      Row standingCell = FieldReadings.standing(row);
      byte[] posteriorCell = FieldReadings.posterior(row);
      List<CalibrationRecord> history = FieldReadings.records(row);
      if (standingCell != null) {
        standing = Standing.of(standingCell, fleet.settings().timezone());
      } else if (history != null) {
        records = history;
      } else if (posteriorCell != null) {
        current = FieldReadings.instrumentId(row);
        stored = posteriorCell;
        posterior = null;
        corrector = null;
        smoothing = null;
        hasEarlier = false;
      } else {
        correct(row, readings.record(row));
      }
    }
    return counts;
  }

  private void correct(Row row, CalibrationRecord reading) {
    String instrumentId = FieldReadings.instrumentId(row);
    String id = FieldReadings.id(row);
    if (instrumentId == null || id == null || !instrumentId.equals(current)) {
      reject(row, reading.rejection(unusable(instrumentId, id)));
      return;
    }
    StoredPosterior known = posterior == null ? reader.apply(instrumentId, stored) : posterior;
    posterior = known;
    MixturePosterior last = known.posterior();
    if (last == null) {
      reject(
          row,
          reading.rejection(
              new Rejection(
                  "not_calibrated",
                  "the instrument failed in the calibration; its message there says why")));
    } else if (reading.time() == Times.NONE
        || reading.time() >= last.time()
        || known.records() == 0
        || known.range().isEmpty()) {
      if (laboratory == null) {
        corrector =
            corrector == null
                ? new Corrector(last, known.draws(), known.range(), options)
                : corrector;
        Corrector.Outcome outcome = corrector.correct(id, reading);
        write(
            row,
            reading,
            outcome instanceof Corrected result
                ? result.notingAdjustment(known.lastAdjustment(), reading.time(), options.zone())
                : outcome,
            known);
      }
    } else if (laboratory != null) {
      if (records.size() != known.records()) {
        throw new InputException(
            "the calibration's log holds %d of the %d records of '%s'. Run recalibrate with --full."
                .formatted(records.size(), known.records(), instrumentId));
      }
      smoothing =
          smoothing == null
              ? new SmoothingCorrector(
                  last, known.range(), options, laboratory, records, known.member())
              : smoothing;
      write(row, reading, smoothing.correct(id, reading), known);
    } else if (!hasEarlier) {
      hasEarlier = true;
      writer.rows(EARLIER).text(instrumentId).end();
    }
  }

  private static Rejection unusable(@Nullable String instrumentId, @Nullable String id) {
    return id == null || instrumentId == null
        ? Rejection.ofMissing(id == null ? "id" : "instrument_id")
        : new Rejection(
            "unknown_instrument",
            "'%s' is not in the calibration; correct the id, or recalibrate it"
                .formatted(instrumentId));
  }

  /** For a reading that no pass can correct, and that the first therefore rejects. */
  private void reject(Row row, Rejection why) {
    if (laboratory == null) {
      counts.reject(row, why, readings, writer);
    }
  }

  private void write(
      Row row, CalibrationRecord reading, Corrector.Outcome outcome, StoredPosterior known) {
    if (outcome instanceof Corrected result) {
      Standing then =
          laboratory == null
              ? Objects.requireNonNull(standing)
              : Objects.requireNonNull(standing).beforeLastVisit();
      counts.write(
          row,
          reading.time(),
          result,
          counts.caution(Objects.requireNonNull(current), then, reading.time(), result, known),
          writer,
          packer);
    } else if (outcome instanceof Corrector.Rejected rejected) {
      counts.reject(row, rejected.why(), readings, writer);
    }
  }
}
