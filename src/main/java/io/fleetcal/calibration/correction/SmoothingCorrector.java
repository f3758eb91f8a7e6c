package io.fleetcal.calibration.correction;

import io.fleetcal.calibration.filter.FleetMember;
import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.filter.Smoother;
import io.fleetcal.calibration.model.CalibratedRange;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.calibration.visits.RecordLog;
import io.fleetcal.calibration.visits.VisitResult;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Corrects one instrument's readings from before its last visit, by all its visits before and after
 * them. It is for one thread.
 */
public final class SmoothingCorrector {
  private final MixturePosterior stored;
  private final CalibratedRange range;
  private final Corrector.Options options;
  private final Corrector ofLastVisit;
  private final List<VisitResult> visits = new ArrayList<>();
  private final long[] times;
  private @Nullable Smoother smoother;
  private String obstacle = "";

  /**
   * @param records all that the calibration took in, as it did with this laboratory
   * @param member {@link FleetMember#pack}; empty unless the fleet learnt together
   */
  public SmoothingCorrector(
      MixturePosterior stored,
      CalibratedRange range,
      Corrector.Options options,
      Laboratory laboratory,
      List<CalibrationRecord> records,
      byte[] member) {
    this.stored = stored;
    this.range = range;
    this.options = options;
    ofLastVisit = new Corrector(stored, null, range, options);
    Recalibration recalibration =
        Recalibration.of(stored.instrument(), laboratory, records, RecordLog.ofVisits(visits::add));
    times = visits.stream().mapToLong(VisitResult::time).toArray();
    try {
      smoother =
          new Smoother(
              recalibration,
              member.length == 0 ? null : FleetMember.unpack(member, recalibration),
              Smoother.Use.UNCERTAINTY);
    } catch (Unsolvable e) {
      obstacle = e.getMessage();
    }
  }

  public Corrector.Outcome correct(String id, CalibrationRecord row) {
    Smoother history = smoother;
    if (history == null) {
      return unsmoothed(row, obstacle);
    }
    int next = next(row.time());
    Corrector.Outcome outcome;
    try {
      outcome =
          new Corrector(
                  history.at(next, row.time()),
                  null,
                  range,
                  options,
                  gradient -> history.loadings(next, row.time(), gradient))
              .correct(id, row);
    } catch (Unsolvable e) {
      return unsmoothed(row, e.getMessage());
    }
    if (!(outcome instanceof Corrected corrected)) {
      return outcome;
    }
    for (int i = next; i >= Math.max(0, next - 1); i--) {
      if (visits.get(i).adjusted()) {
        corrected = corrected.notingAdjustment(times[i], row.time(), options.zone());
      }
    }
    List<String> notes = notes(next);
    return notes.isEmpty() ? corrected : corrected.noting(String.join("; ", notes));
  }

  /** The first visit after this time. A reading at a visit's own time follows it. */
  private int next(long time) {
    int found = Arrays.binarySearch(times, time);
    int next = found < 0 ? -found - 1 : found;
    while (times[next] <= time) {
      next++;
    }
    return next;
  }

  private Corrector.Outcome unsmoothed(CalibrationRecord row, String why) {
    return new Corrector.Rejected(
        row.rejection(
            ofLastVisit.beforeLastVisit(
                "its history cannot be smoothed: "
                    + why
                    + "; leave out its oldest records with `where`")));
  }

  private List<String> notes(int next) {
    List<String> notes = new ArrayList<>();
    if (next == 0) {
      notes.add("the reading is from before the instrument's first visit");
    }
    for (int i = Math.max(0, next - 1); i <= next; i++) {
      if (visits.get(i).conflict()) {
        notes.add(
            "the visit of %s is a conflict, so this value may be further off than u says"
                .formatted(Times.day(times[i], options.zone())));
      }
    }
    if (stored.form() == PosteriorForm.SAMPLED) {
      notes.add(
          "before its last visit the instrument's posterior is not sampled, and rests on a linearised equation or a normal stand-in for a prior");
    }
    return notes;
  }
}
