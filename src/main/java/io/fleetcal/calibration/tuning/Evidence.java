package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.model.InstrumentType;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The evidence of part of a fleet, as a function of the coordinates of its {@link SettingPrior}s.
 * Only differences of its loss are given, each within one pass.
 *
 * @param fixed a value for each of the type's settings, which holds unless it has a prior here
 * @param shared the latent errors that count once for all instruments, in order
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record Evidence(
    Tunable type,
    HistorySource source,
    Subset subset,
    List<SettingPrior> priors,
    double[] fixed,
    int[] shared) {

  /** Bounds the memory of a pass, in which each candidate has a matrix of the shared errors. */
  private static final int CANDIDATES_A_PASS = 32;

  Evidence of(Subset part) {
    return new Evidence(type, source, part, priors, fixed, shared);
  }

  Evidence withoutEvents() {
    return new Evidence(
        type.withoutEvents(),
        source,
        subset,
        priors.stream().filter(prior -> !prior.setting().kind().isOfEvents()).toList(),
        IntStream.range(0, fixed.length)
            .filter(i -> !type.settings().get(i).kind().isOfEvents())
            .mapToDouble(i -> fixed[i])
            .toArray(),
        shared);
  }

  /** The values of all the type's settings at a point. */
  double[] valuesAt(double[] point) {
    double[] values = fixed.clone();
    for (int i = 0; i < point.length; i++) {
      values[type.settings().indexOf(priors.get(i).setting())] = priors.get(i).valueAt(point[i]);
    }
    return values;
  }

  /** Compares other points with a base, in one pass. */
  Scores score(double[] base, List<double[]> others) {
    List<InstrumentType> candidates =
        Stream.concat(Stream.of(base), others.stream())
            .map(point -> type.candidate(valuesAt(point)))
            .toList();
    HeldHistories sample = source.sample();
    Scores sum = new Scores(candidates.size(), shared.length);
    (subset.to() <= sample.share() ? sample : source)
        .inBlocks(
            subset,
            new CandidateScorer.Request(
                candidates, sample.recordColumns(), subset, type.isRobust(), shared))
        .forEach(sum::combine);
    return sum;
  }

  /** The loss at each of the other points, less that at the base. */
  double[] losses(double[] base, List<double[]> others) {
    DoubleStream.Builder losses = DoubleStream.builder();
    for (int from = 0; from < others.size(); from += CANDIDATES_A_PASS) {
      List<double[]> some = others.subList(from, Math.min(others.size(), from + CANDIDATES_A_PASS));
      Arrays.stream(score(base, some).losses()).forEach(losses);
    }
    return losses.build().toArray();
  }

  /** The same with the priors' losses added. */
  double[] posteriorLosses(double[] base, List<double[]> others) {
    double[] losses = losses(base, others);
    Arrays.setAll(losses, i -> losses[i] + priorLoss(others.get(i)) - priorLoss(base));
    return losses;
  }

  double priorLoss(double[] point) {
    return IntStream.range(0, point.length).mapToDouble(i -> priors.get(i).loss(point[i])).sum();
  }

  /** A copy of a point with one coordinate moved. */
  static double[] moved(double[] point, int coordinate, double step) {
    double[] moved = point.clone();
    moved[coordinate] += step;
    return moved;
  }

  /** The place of the least loss. One that is not a number is never that. */
  static int least(double[] losses) {
    return IntStream.range(0, losses.length)
        .boxed()
        .min(Comparator.comparingDouble(i -> losses[i]))
        .orElseThrow();
  }
}
