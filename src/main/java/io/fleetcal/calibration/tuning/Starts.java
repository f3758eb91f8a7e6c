package io.fleetcal.calibration.tuning;

import java.util.List;
import java.util.Optional;

/** Where the searches begin: a few ways to explain the scatter of the histories. */
final class Starts {
  /**
   * One explanation. Its sds are in units of those that would each explain all scatter, and its
   * rates and the sizes of its events in units of their priors' scales.
   */
  private record Guess(
      double noise,
      double change,
      double shockRate,
      double shock,
      double blunderRate,
      double blunder) {
    double of(SettingPrior prior) {
      return prior.clamp(
          switch (prior.setting().kind()) {
            case NOISE, REPRODUCIBILITY -> variance(noise / SettingPrior.GENEROUS);
            case WALK, DRIFT_U -> variance(change / SettingPrior.GENEROUS);
            case U, U_REL, JUMP -> variance(1 / SettingPrior.GENEROUS);
            case SHOCK -> variance(shock);
            case BLUNDER -> variance(blunder);
            case SHOCK_RATE -> shockRate;
            case BLUNDER_RATE -> blunderRate;
            case VALUE, DRIFT_VALUE -> 0;
          });
    }

    private static double variance(double sd) {
      return sd * sd;
    }
  }

  /**
   * Shared out evenly, with rare events; common small shocks and rare large blunders; and the other
   * way round.
   */
  private static final List<Guess> GUESSES =
      List.of(
          new Guess(0.4, 0.3, 0.3, 1, 0.3, 1),
          new Guess(0.2, 0.1, 3, 0.4, 0.3, 4),
          new Guess(0.1, 0.3, 0.3, 4, 5, 0.4));

  /**
   * A robust loss has a minimum for each choice of which visits to call conflicts, and these cannot
   * be compared. From above, the search finds the one that calls the fewest so.
   */
  private static final Guess FROM_ABOVE = new Guess(3, 3, 1, 1, 1, 1);

  /** A ratio of variances: an error of five sd is none of that distribution's. */
  private static final double FAR_LARGER = 25;

  private Starts() {}

  /** The best ones first. */
  static List<double[]> of(Tunable type, List<SettingPrior> priors) {
    return (type.isRobust() ? List.of(FROM_ABOVE) : GUESSES)
        .stream().map(guess -> priors.stream().mapToDouble(guess::of).toArray()).toList();
  }

  /**
   * A start for a type with shocks or blunders, from the far cheaper search without them. Half of
   * its conflicts are taken for shocks, and half for blunders.
   */
  static double[] fromRobustLoss(Evidence evidence, SettingSearch.Precision precision) {
    Evidence plain = evidence.withoutEvents();
    double[] mode = of(plain.type(), plain.priors()).get(0);
    if (mode.length > 0) {
      mode = new SettingSearch(plain, precision, mode).findMode().point();
    }
    Scores counts = plain.score(mode, List.of());
    double events = (double) (counts.conflicts + 1) / 2;
    double shocks = events / (double) (counts.tested + 1) / SettingPrior.SHOCKS_AN_INTERVAL;
    double blunders = events / (double) (counts.records + 1) / SettingPrior.BLUNDERS_A_READING;
    Guess guess = new Guess(1, 1, shocks, 1, blunders, 1);
    double[] start = evidence.priors().stream().mapToDouble(guess::of).toArray();
    for (int i = 0; i < mode.length; i++) {
      start[evidence.priors().indexOf(plain.priors().get(i))] = mode[i];
    }
    return start;
  }

  /**
   * A point with one blunder in all the records, as large as the largest error; none if the
   * blunders are that large already. Two shocks also explain a typing error, and leave the blunders
   * free to model the tails of the noise. No short step leads from that explanation to this one.
   */
  static Optional<double[]> withLargeBlunder(
      List<SettingPrior> priors, double[] point, double records) {
    double[] start = point.clone();
    boolean isNew = false;
    for (int i = 0; i < start.length; i++) {
      SettingPrior prior = priors.get(i);
      if (prior.setting().kind() == Setting.Kind.BLUNDER) {
        isNew = prior.knee() > FAR_LARGER * Math.max(1, point[i]);
        start[i] = prior.knee();
      } else if (prior.setting().kind() == Setting.Kind.BLUNDER_RATE) {
        start[i] = prior.clamp(1 / records / SettingPrior.BLUNDERS_A_READING);
      }
    }
    return isNew ? Optional.of(start) : Optional.empty();
  }
}
