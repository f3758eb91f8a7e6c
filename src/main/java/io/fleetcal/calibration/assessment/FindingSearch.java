package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.filter.Smoother;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.posterior.ConformanceForecast;
import io.fleetcal.calibration.visits.FailedVisit;
import io.fleetcal.calibration.visits.VisitVerdict;
import io.fleetcal.conformity.AssessmentTerms;
import io.fleetcal.units.Times;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds from which day a failed visit puts an instrument's readings in doubt (ISO/IEC 17025, 7.10).
 * It looks between that visit and the one before, and further back for as long as the doubt is
 * unbroken by an adjustment.
 */
public final class FindingSearch {
  /**
   * The probability can dip between two visits and rise again, so an interval is scanned in so many
   * steps before it is bisected.
   */
  private static final int STEPS = 8;

  /** Where the doubt began. {@code time} is {@link Times#NONE} if that is not known. */
  private record Onset(long time, @Nullable String message) {}

  private final Recalibration recalibration;
  private final List<VisitVerdict> visits;
  private final double reliability;
  private final ZoneId zone;

  /** By the visit that ends the interval in which the search started. */
  private final Map<Integer, Onset> known = new HashMap<>();

  private @Nullable Smoother smoother;

  /** Why there can be no smoother, if that has been tried. */
  private @Nullable String obstacle;

  private FindingSearch(Recalibration recalibration, AssessmentTerms terms) {
    this.recalibration = recalibration;
    visits = recalibration.verdicts().all();
    reliability =
        recalibration.instrument().model().type().schedule().reliabilityOr(terms.reliability());
    zone = terms.zone();
  }

  /** The recalibration is of all the instrument's records, and those alone are used. */
  public static List<Finding> of(Recalibration recalibration, AssessmentTerms terms) {
    List<FailedVisit> failed = recalibration.verdicts().failed();
    return failed.isEmpty()
        ? List.of()
        : failed.stream().map(new FindingSearch(recalibration, terms)::finding).toList();
  }

  private Finding finding(FailedVisit visit) {
    long previous = visit.index() == 0 ? Times.NONE : visits.get(visit.index() - 1).time();
    Onset onset = new Onset(previous, obstacle);
    try {
      if (obstacle == null) {
        smoother =
            smoother == null
                ? new Smoother(recalibration, null, Smoother.Use.CONFORMANCE)
                : smoother;
        onset = onset(smoother, visit);
        known.put(visit.index(), onset);
      }
    } catch (Unsolvable e) {
      onset =
          new Onset(
              previous,
              "its history cannot be smoothed (%s), so all since the visit before is in doubt"
                  .formatted(e.getMessage()));
      obstacle = smoother == null ? onset.message : null;
    }
    return new Finding(
        visits.get(visit.index()).time(),
        previous,
        visit,
        onset.time == Times.NONE ? null : Times.day(onset.time, zone),
        onset.message);
  }

  private Onset onset(Smoother history, FailedVisit visit) {
    if (history.start(0) == visits.get(visit.index()).time()) {
      return new Onset(Times.NONE, "it has no earlier visit, so all its earlier use is in doubt");
    }
    for (int next = visit.index(); ; next--) {
      int interval = next;
      long start = history.start(next);
      long first =
          firstUnreliable(
              start,
              visits.get(next).time(),
              time ->
                  new ConformanceForecast(history.at(interval, time), visit.tested())
                      .isAtLeast(reliability, time));
      if (first == Times.NONE) {
        return next < visit.index()
            ? new Onset(visits.get(next).time(), null)
            : new Onset(
                Times.NONE,
                "the fitted equation stays reliable up to this visit, and does not explain the failure; check the readings, and if they stand, take all since the visit before as in doubt");
      }
      if (first > start || (next > 0 && visits.get(next - 1).adjusted())) {
        return new Onset(first, null);
      }
      if (next == 0 || history.start(0) == start) {
        return new Onset(
            start,
            "it was not reliable when its history begins either, so its use before that is in doubt too");
      }
      Onset earlier = known.get(next - 1);
      if (earlier != null && earlier.time != Times.NONE) {
        return earlier;
      }
    }
  }

  /** A time on the first day with one that is not reliable; {@link Times#NONE} if there is none. */
  private long firstUnreliable(long start, long end, LongPredicate isReliableAt) {
    long good = start;
    for (int step = 0; step <= STEPS; step++) {
      long bad = step == STEPS ? end : start + (end - start) / STEPS * step;
      if (!isReliableAt.test(bad)) {
        // It is the ends of days that are bisected, as for a due date.
        while (Times.endOfDay(good, zone) < bad) {
          long middle =
              Math.max(
                  Times.endOfDay(good, zone),
                  Times.endOfDay(good + (bad - good) / 2 - Times.DAY, zone));
          if (isReliableAt.test(middle)) {
            good = middle;
          } else {
            bad = middle;
          }
        }
        return step == 0 ? start : Math.max(good, start + 1);
      }
      good = bad;
    }
    return Times.NONE;
  }
}
