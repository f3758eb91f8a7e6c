package io.fleetcal.inference;

import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.inference.LeastSquaresFit.Scatter;
import io.fleetcal.inference.Unknowns.Priors;
import io.fleetcal.propagation.EstimatedNoise;
import io.fleetcal.propagation.Measurement;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * The Gaussian posterior of Sommer's (4) to (7) and D'Agostini's (6) and (9): normal priors, and
 * equations linearised at the mode.
 *
 * @param row with normal inputs, as the posterior has them
 * @param logEvidence NaN under a flat prior or an unknown noise, like {@code information}
 * @param hasRival whether the posterior has a further mode that matters
 * @param standIns warnings of what the Gaussian ignores, where that matters
 */
record FirstOrder(
    Measurement row,
    double logEvidence,
    double information,
    boolean hasRival,
    List<String> standIns)
    implements Serializable {
  /** A bound nearer than so many u cuts off over 2 % of the result. */
  private static final double BOUND_REACH = 2;

  /**
   * A prior that is not normal matters if its normal stand-in shrinks u, or moves the estimate, by
   * this share of u.
   */
  private static final double PRIOR_WEIGHT = 0.25;

  /** Where an unknown's loadings start among the group's sources, and what they are. */
  @SuppressWarnings("ArrayRecordComponent") // Carries a vector; never compared.
  private record Estimate(double value, int from, double[] loadings, boolean isMoved) {}

  /** One for each row. */
  static List<FirstOrder> of(RowEvidence evidence, long seed) {
    Unknowns unknowns = new Unknowns(evidence.model(), evidence.rows(), Priors.FIRST_ORDER);
    Set<String> noiseNames = evidence.noiseNames();
    Map<String, Estimate> estimates = new HashMap<>();
    List<EstimatedNoise> noises = new ArrayList<>();
    double[] logEvidence = new double[evidence.rows().size()];
    double[] information = new double[logEvidence.length];
    boolean[] hasRival = new boolean[logEvidence.length];
    boolean[] isNonlinear = new boolean[logEvidence.length];
    int sources = 0;
    for (List<String> set : evidence.sets(unknowns)) {
      List<ObservedReadings> data = evidence.dataOn(set);
      LeastSquaresFit fit = new LeastSquaresFit(unknowns, set, data, noiseNames, seed);
      for (int i = 0; i < fit.values.length; i++) {
        estimates.put(
            fit.stated.names().get(i),
            new Estimate(
                fit.values[i], sources, fit.loadings[i], !data.isEmpty() || set.size() > 1));
      }
      int from = sources;
      sources += fit.stated.dimension();
      for (Scatter scatter : fit.scatters) {
        noises.add(new EstimatedNoise(scatter.dof, from, scatter.gram));
        if (scatter.name != null) {
          // The u of an experimental sd (JCGM 100 E.4.3).
          double[] u = {scatter.sd / Math.sqrt(2 * scatter.dof)};
          estimates.put(scatter.name, new Estimate(scatter.sd, sources++, u, true));
        }
      }
      boolean isProper = fit.stated.isProper() && fit.scatters.isEmpty();
      for (int row = 0; row < logEvidence.length; row++) {
        if (!data.isEmpty() && evidence.touches(row, set)) {
          hasRival[row] |= fit.hasRival;
          isNonlinear[row] |= !fit.isNearlyGaussian;
          logEvidence[row] += isProper ? fit.laplace.logEvidence() : Double.NaN;
          information[row] += isProper ? fit.laplace.information() : Double.NaN;
        }
      }
    }
    List<FirstOrder> rows = new ArrayList<>();
    for (int row = 0; row < logEvidence.length; row++) {
      Measurement normal = normal(evidence, row, estimates, sources, noises);
      List<String> standIns = standIns(evidence, row, normal);
      if (isNonlinear[row]) {
        standIns.add(
            "The GUM result linearises `observations` that are far from linear within its u. Check it with `method: both`.");
      }
      rows.add(new FirstOrder(normal, logEvidence[row], information[row], hasRival[row], standIns));
    }
    return rows;
  }

  private static Measurement normal(
      RowEvidence evidence,
      int row,
      Map<String, Estimate> estimates,
      int sources,
      List<EstimatedNoise> noises) {
    double[] values = new double[evidence.model().names().size()];
    double[][] loadings = new double[values.length][sources];
    boolean[] kept = new boolean[values.length];
    for (int i = 0; i < values.length; i++) {
      Estimate estimate = Objects.requireNonNull(estimates.get(evidence.name(row, i)));
      values[i] = estimate.value;
      kept[i] = !estimate.isMoved;
      System.arraycopy(estimate.loadings, 0, loadings[i], estimate.from, estimate.loadings.length);
    }
    return evidence.rows().get(row).asNormal(values, loadings, kept, noises);
  }

  private static List<String> standIns(RowEvidence evidence, int row, Measurement normal) {
    List<String> warnings = new ArrayList<>();
    for (int i = 0; i < normal.inputs().size(); i++) {
      Quantity prior = evidence.rows().get(row).inputs().get(i);
      Quantity result = normal.inputs().get(i);
      if (prior.isNormal() || result.equals(prior)) {
        continue;
      }
      List<Distribution> parts = prior.parts().stream().map(Quantity.Part::distribution).toList();
      double room =
          Math.min(
              result.estimate() - parts.stream().mapToDouble(Distribution::lower).sum(),
              parts.stream().mapToDouble(Distribution::upper).sum() - result.estimate());
      double weight = result.u() / prior.u();
      double shift = weight * Math.abs(result.estimate() - prior.estimate()) / prior.u();
      if (room < BOUND_REACH * result.u() || Math.max(weight * weight / 2, shift) > PRIOR_WEIGHT) {
        warnings.add(
            "The GUM result ignores the shape, bounds and dof of the prior of '%s', which matter here%s. Use `method: both`."
                .formatted(
                    evidence.model().names().get(i),
                    room < 0 ? ": it lies outside the bounds" : ""));
      }
    }
    return warnings;
  }
}
