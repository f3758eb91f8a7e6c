package io.fleetcal.inference;

import io.fleetcal.inference.Unknowns.Priors;
import io.fleetcal.inference.sampling.Laplace;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.propagation.Measurement;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The Gaussian posterior of Sommer's (4) to (7) and D'Agostini's (6) and (9): normal priors, and
 * equations linearised at the mode.
 *
 * @param row with normal inputs, as the posterior has them
 * @param logEvidence NaN under a flat prior, like {@code information}
 * @param hasRival whether the posterior has a further mode that matters
 */
record FirstOrder(Measurement row, double logEvidence, double information, boolean hasRival)
    implements Serializable {
  /** Where an unknown's loadings start among the group's sources, and what they are. */
  @SuppressWarnings("ArrayRecordComponent") // Carries a vector; never compared.
  private record Estimate(double value, int from, double[] loadings, boolean isMoved) {}

  /** One for each row. */
  static List<FirstOrder> of(RowEvidence evidence, long seed) {
    Unknowns unknowns = new Unknowns(evidence.model(), evidence.rows(), Priors.FIRST_ORDER);
    Map<String, Estimate> estimates = new HashMap<>();
    double[] logEvidence = new double[evidence.rows().size()];
    double[] information = new double[logEvidence.length];
    boolean[] hasRival = new boolean[logEvidence.length];
    int sources = 0;
    for (List<String> set : evidence.sets(unknowns)) {
      JointPrior prior = unknowns.prior(set);
      List<Likelihood> likelihoods =
          evidence.dataOn(set).stream().map(data -> data.likelihood(prior.names())).toList();
      PosteriorDensity density = new PosteriorDensity(prior, likelihoods);
      Factor.checkSize(density);
      Laplace laplace = Laplace.of(density, new RandomStream(StreamKeys.of(seed, "mode")));
      double[] values = new double[set.size()];
      prior.values(laplace.mode(), values);
      double[][] loadings = new double[set.size()][prior.dimension()];
      for (int source = 0; source < prior.dimension(); source++) {
        double[] change = prior.change(laplace.mode(), laplace.axes()[source]);
        for (int i = 0; i < change.length; i++) {
          loadings[i][source] = change[i];
        }
      }
      boolean isMoved = !likelihoods.isEmpty() || set.size() > 1;
      for (int i = 0; i < values.length; i++) {
        estimates.put(prior.names().get(i), new Estimate(values[i], sources, loadings[i], isMoved));
      }
      sources += prior.dimension();
      for (int row = 0; row < logEvidence.length; row++) {
        if (!likelihoods.isEmpty() && evidence.touches(row, set)) {
          hasRival[row] |= laplace.hasRival();
          logEvidence[row] += prior.isProper() ? laplace.logEvidence() : Double.NaN;
          information[row] += prior.isProper() ? laplace.information() : Double.NaN;
        }
      }
    }
    List<FirstOrder> rows = new ArrayList<>();
    for (int row = 0; row < logEvidence.length; row++) {
      Measurement normal = normal(evidence, row, estimates, sources);
      rows.add(new FirstOrder(normal, logEvidence[row], information[row], hasRival[row]));
    }
    return rows;
  }

  private static Measurement normal(
      RowEvidence evidence, int row, Map<String, Estimate> estimates, int sources) {
    double[] values = new double[evidence.model().names().size()];
    double[][] loadings = new double[values.length][sources];
    boolean[] kept = new boolean[values.length];
    for (int i = 0; i < values.length; i++) {
      Estimate estimate = Objects.requireNonNull(estimates.get(evidence.name(row, i)));
      values[i] = estimate.value;
      kept[i] = !estimate.isMoved;
      System.arraycopy(estimate.loadings, 0, loadings[i], estimate.from, estimate.loadings.length);
    }
    return evidence.rows().get(row).asNormal(values, loadings, kept);
  }
}
