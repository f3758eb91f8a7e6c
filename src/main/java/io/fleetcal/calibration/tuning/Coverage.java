package io.fleetcal.calibration.tuning;

import io.fleetcal.conformity.Limits;
import java.util.List;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.apache.commons.numbers.gamma.Erf;
import org.apache.commons.numbers.gamma.InverseErf;
import org.apache.commons.numbers.gamma.RegularizedGamma;

/**
 * How often the predictions of later visits came true, and what follows for the due dates.
 *
 * @param visits those that were tested against a prediction, without each instrument's first
 * @param covered for each of the {@link #LEVELS}, the share of them that fell inside it
 */
public record Coverage(long visits, List<Double> covered, Failures failures) {
  public static final List<Double> LEVELS = List.of(0.5, 0.8, 0.95, 0.99);

  /** With fewer visits, even 80 % inside the 95 % prediction could be chance. */
  private static final int LEAST_VISITS = 20;

  /** Chance gives so many misses, or so few, this seldom at any one level. */
  private static final double SELDOM = 0.005;

  /**
   * No model is exact, and a large fleet shows any flaw. So a prediction passes if it would hold
   * with its width changed by this factor: 92.5 % inside the 95 % prediction, and 98.1 % inside the
   * 99 %.
   */
  private static final double TOLERATED_WIDTH = 1.1;

  /** Failures pass if no more than this many times as many were found as foreseen. */
  private static final double TOLERATED_FAILURES = 2;

  /** Due dates rest on the tails, so a shortfall counts from this level on. */
  private static final double TAILS = 0.8;

  /**
   * Failures among the visits at which the instrument was more likely than not to conform.
   *
   * @param foreseen the sum of their chances of not conforming, from before each visit
   * @param found those after which the estimate of an output lay outside its limits
   */
  public record Failures(long visits, double foreseen, long found) {
    /** An instrument whose chance of conforming was no higher was not trusted anyway. */
    public static final double LIKELY = 0.5;

    boolean areTooMany() {
      return found > 0
          && RegularizedGamma.P.value((double) found, TOLERATED_FAILURES * foreseen) < SELDOM;
    }
  }

  /** Whether the due dates can be trusted. */
  public enum Verdict {
    UNTESTED(
        "It cannot be told whether the due dates can be trusted: too few later visits could be predicted."),
    TOO_NARROW("The due dates cannot be trusted: too many visits fell outside their predictions."),
    TOO_MANY_FAILURES(
        "The due dates cannot be trusted: over twice as many failures were found as foreseen."),
    TOO_WIDE(
        "The due dates can be trusted, but may be early: the predictions were wider than needed."),
    TRUSTED(
        "The due dates can be trusted: the predictions held about as often as they claimed, as far as these visits can tell.");

    private final String sentence;

    Verdict(String sentence) {
      this.sentence = sentence;
    }

    public String sentence() {
      return sentence;
    }

    public boolean isBad() {
      return this == TOO_NARROW || this == TOO_MANY_FAILURES;
    }
  }

  public Verdict verdict() {
    boolean isWide = false;
    for (int i = 0; i < LEVELS.size() && visits > 0; i++) {
      double level = LEVELS.get(i);
      if (level >= TAILS
          && covered.get(i) < byChance(widened(level, 1 / TOLERATED_WIDTH), SELDOM)) {
        return Verdict.TOO_NARROW;
      }
      isWide |= covered.get(i) > byChance(widened(level, TOLERATED_WIDTH), 1 - SELDOM);
    }
    if (failures.areTooMany()) {
      return Verdict.TOO_MANY_FAILURES;
    }
    return visits < LEAST_VISITS ? Verdict.UNTESTED : isWide ? Verdict.TOO_WIDE : Verdict.TRUSTED;
  }

  /** The shares between which an exact model lands 99 times in 100. */
  public Limits byChance(double level) {
    return new Limits(byChance(level, SELDOM), byChance(level, 1 - SELDOM));
  }

  private double byChance(double level, double quantile) {
    int trials = (int) Math.min(Integer.MAX_VALUE, visits);
    return new BinomialDistribution(null, trials, level).inverseCumulativeProbability(quantile)
        / (double) trials;
  }

  /** What a normal interval of this level holds when its width is multiplied. */
  private static double widened(double level, double factor) {
    return Erf.value(factor * InverseErf.value(level));
  }
}
