package io.fleetcal.job.correct;

import static org.apache.spark.sql.functions.expr;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.correction.Corrected;
import io.fleetcal.calibration.model.CalibratedRange;
import io.fleetcal.job.Cells;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.units.Times;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * What a calibration's table {@code instruments} says of one instrument, beyond its posterior.
 *
 * @param note the table's {@code message}
 * @param asOf the calibration's, if that is of release 1.0.0, which did not note since when an
 *     instrument is overdue; otherwise {@link Times#NONE}
 * @param due the start of its due date; {@link Long#MAX_VALUE} for none, like the next
 * @param waitingAdjustment its first adjustment after the calibration's {@code as_of}
 */
record Standing(
    String status,
    @Nullable String note,
    long asOf,
    long due,
    long waitingAdjustment,
    ZoneId zone) {
  /** Release 1.0.0 did not write it. */
  static final String WAITING_ADJUSTMENT = "waiting_adjustment";

  /** A reading of a value at the range's end passes it by so many of its sds once in 700 times. */
  private static final double SDS_PAST_THE_RANGE = 3;

  /** The share of the range's ends by which rounding can move a solution. */
  private static final double ROUNDING = 1e-9;

  /** The cell that {@link #of} reads, from a row of {@code instruments}. */
  static Column column(Instant asOf) {
    return expr(
        "struct(status, message, unix_date(coalesce(overdue_since, due)) as due, unix_micros(%s) as waiting, if(due_reason is null, %sL, null) as as_of)"
            .formatted(WAITING_ADJUSTMENT, Times.micros(asOf)));
  }

  /** The zone is the calibration's. */
  static Standing of(Row cell, ZoneId zone) {
    long due =
        cell.isNullAt(2) ? Long.MAX_VALUE : Times.start(LocalDate.ofEpochDay(cell.getInt(2)), zone);
    return new Standing(
        cell.getString(0),
        cell.getString(1),
        Cells.time(cell, 4, Times.NONE),
        due,
        Cells.time(cell, 3, Long.MAX_VALUE),
        zone);
  }

  /** The cautions for a reading taken at this time, each with its words. */
  Map<Caution, String> cautions(long time, Corrected result, CalibratedRange range) {
    Map<Caution, String> cautions = new EnumMap<>(Caution.class);
    if (status.equals(Assessment.Status.CONFLICT.code())) {
      cautions.put(
          Caution.CONFLICT,
          "the instrument is in conflict, so this value may be further off than u says");
    } else if (status.equals(Assessment.Status.NO_RECORDS.code())) {
      cautions.put(
          Caution.NO_RECORDS, "the instrument is without records, so only its priors correct it");
    }
    if (time >= due) {
      cautions.put(
          Caution.OVERDUE, "the instrument is overdue, since %s".formatted(Times.day(due, zone)));
    } else if (asOf >= due) {

      cautions.put(
          Caution.OVERDUE,
          "the instrument was overdue on %s, and may have been at this reading"
              .formatted(Times.day(due, zone)));
    }
    if (time >= waitingAdjustment) {
      cautions.put(
          Caution.ADJUSTED,
          "the instrument was adjusted on %s, after the calibration's as_of, so this correction no longer applies; recalibrate with a later as_of"
              .formatted(Times.day(waitingAdjustment, zone)));
    }
    if (!range.isEmpty() && isOutside(result, range.low(), range.high())) {
      cautions.put(
          Caution.OUTSIDE_RANGE,
          "the value is outside the calibrated range, "
              + Rounding.significant(range.low(), 12)
              + " to "
              + Rounding.significant(range.high(), 12)
              + ", and u assumes that the equation holds there too");
    }
    return cautions;
  }

  /**
   * The margin is the reading's own scatter: the systematic part grows with the extrapolation, and
   * would hide it.
   */
  private static boolean isOutside(Corrected result, double lowest, double highest) {
    double margin =
        SDS_PAST_THE_RANGE * Math.hypot(result.uRandom(), result.uReproducibility())
            + ROUNDING * Math.max(Math.abs(lowest), Math.abs(highest));
    return result.estimate() < lowest - margin || result.estimate() > highest + margin;
  }

  /**
   * The reading's {@code message}: its cautions, what the calibration noted, and what correcting it
   * showed.
   */
  @Nullable String message(Map<Caution, String> cautions, Corrected result) {
    List<String> parts = new ArrayList<>(cautions.values());
    if (note != null) {
      parts.add("the calibration notes that " + note);
    }
    if (result.message() != null) {
      parts.add(result.message());
    }
    return parts.isEmpty() ? null : String.join("; ", parts);
  }

  /**
   * What of it holds for a reading from before the last visit, which is judged by the visits around
   * it.
   */
  Standing beforeLastVisit() {
    return new Standing(
        Assessment.Status.OK.code(), note, Times.NONE, Long.MAX_VALUE, Long.MAX_VALUE, zone);
  }
}
