package io.fleetcal.conformity;

import io.fleetcal.units.Times;
import java.time.LocalDate;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Judges a conformance probability against the required reliability, and finds the day on which it
 * becomes too low.
 */
public final class Conformity {
  /** The ratio of one day scanned to the one before, where a day costs little to judge. */
  public static final double FINE_SCAN = 1.25;

  /** The same where each day takes thousands of draws. */
  public static final double COARSE_SCAN = 3;

  /** Twenty years. */
  private static final int HORIZON = 7305;

  private final AssessmentTerms terms;
  private final LocalDate today;
  private final long[] endsOfDays = new long[HORIZON + 1];

  public Conformity(AssessmentTerms terms) {
    this.terms = terms;
    today = Times.day(terms.asOf(), terms.zone());
  }

  public boolean isReliable(double probability) {
    return probability >= terms.reliability();
  }

  public LocalDate today() {
    return today;
  }

  /**
   * The first day by whose end it is no longer reliable, or null. Reliability can come back, as a
   * drift leads away from a limit, so the days are scanned before they are bisected.
   *
   * @param stride the ratio of one day scanned to the one before
   */
  public @Nullable LocalDate due(LongPredicate isReliableAt, double stride) {
    int good = -1;
    int bad = 0;
    while (isReliableAt.test(endOfDay(bad))) {
      if (bad == HORIZON) {
        return null;
      }
      good = bad;
      bad = (int) Math.min(HORIZON, 1 + bad * stride);
    }
    while (bad - good > 1) {
      int middle = (good + bad) / 2;
      if (isReliableAt.test(endOfDay(middle))) {
        good = middle;
      } else {
        bad = middle;
      }
    }
    return today.plusDays(bad);
  }

  private long endOfDay(int day) {
    if (endsOfDays[day] == 0) {
      endsOfDays[day] = Times.start(today.plusDays(day + 1L), terms.zone());
    }
    return endsOfDays[day];
  }
}
