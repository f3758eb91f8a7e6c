package io.fleetcal.calibration;

import io.fleetcal.numeric.Gaussian;
import java.time.LocalDate;
import java.util.function.LongPredicate;
import org.apache.commons.numbers.gamma.Erfc;
import org.jspecify.annotations.Nullable;

/** The conformance probability (JCGM 106 7.2), and the day on which it becomes too low. */
final class Conformity {
  /** Twenty years. */
  private static final int HORIZON = 7305;

  private final Terms terms;
  private final LocalDate today;
  private final long[] endsOfDays = new long[HORIZON + 1];
  private final double surelyUnreliable;
  private final double surelyReliable;

  Conformity(Terms terms) {
    this.terms = terms;
    today = Times.day(terms.asOf(), terms.zone());
    surelyUnreliable = Gaussian.quantile(terms.reliability()) - 1e-6;
    surelyReliable = Gaussian.quantile((1 + terms.reliability()) / 2) + 1e-6;
  }

  /** For a normal quantity. The tail on the far side keeps its digits. */
  static double probability(double estimate, double u, double[] limits) {
    if (u == 0) {
      return estimate >= limits[0] && estimate <= limits[1] ? 1 : 0;
    }
    double below = (limits[0] - estimate) / u / Math.sqrt(2);
    double above = (limits[1] - estimate) / u / Math.sqrt(2);
    return below > 0
        ? (Erfc.value(below) - Erfc.value(above)) / 2
        : (Erfc.value(-above) - Erfc.value(-below)) / 2;
  }

  boolean isReliable(double probability) {
    return probability >= terms.reliability();
  }

  /** The same for a normal quantity; the nearer limit mostly settles it. */
  boolean isReliable(double estimate, double u, double[] limits) {
    double margin = Math.min(estimate - limits[0], limits[1] - estimate);
    return margin > surelyReliable * u
        || (margin >= surelyUnreliable * u && isReliable(probability(estimate, u, limits)));
  }

  LocalDate today() {
    return today;
  }

  /**
   * The first day by whose end it is no longer reliable, or null. Reliability can come back, as a
   * drift leads away from a limit, so the days are scanned before they are bisected.
   *
   * @param stride the ratio of one day scanned to the one before
   */
  @Nullable LocalDate due(LongPredicate isReliableAt, double stride) {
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
