package io.fleetcal.inference;

import io.fleetcal.distribution.Readings;
import io.fleetcal.expression.Expression;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Laplace;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The first-order fit of one set of unknowns. An unknown noise is taken from the residuals r, as s²
 * = Σ r²/(n − p) with n − p dof (JCGM 100 H.3). p is the sum of its readings' leverages: the number
 * of parameters under flat priors, and less where priors or other readings help. As p depends on s,
 * the fit is repeated until s settles.
 */
final class LeastSquaresFit {
  /** The first s, in the readings' own scatter: so small that they, not the priors, lead. */
  private static final double FIRST_SHARE = 0.01;

  /** A relative change of s that no result shows. */
  private static final double SETTLED = 1e-7;

  /** Flat priors need two rounds, and others some ten. */
  private static final int MOST_ROUNDS = 100;

  /** Dof this near a whole number are one, but for rounding. */
  private static final double WHOLE = 1e-6;

  /** One unknown noise, and the observations that have it. */
  static final class Scatter {
    /** The input that stands for it; null if it is an observation's own. */
    final @Nullable String name;

    final List<ObservedReadings> data = new ArrayList<>();
    double sd;
    double dof;

    /** As {@link io.fleetcal.propagation.EstimatedNoise} takes it. */
    double[][] gram = {};

    private Scatter(@Nullable String name) {
      this.name = name;
    }
  }

  final List<Scatter> scatters = new ArrayList<>();
  final JointPrior stated;
  final double[] values;

  /** By quantity and source. */
  final double[][] loadings;

  final Laplace laplace;
  final boolean hasRival;
  final boolean isNearlyGaussian;

  private final List<ObservedReadings> known = new ArrayList<>();

  LeastSquaresFit(
      Unknowns unknowns,
      List<String> set,
      List<ObservedReadings> data,
      Set<String> noiseNames,
      long seed) {
    data.forEach(observed -> sort(observed, noiseNames));
    stated = unknowns.prior(set.stream().filter(name -> !noiseNames.contains(name)).toList());
    values = new double[stated.names().size()];
    loadings = new double[values.length][stated.dimension()];
    LocatedPosterior located;
    Laplace fitted;
    int round = 0;
    do {
      if (round++ == MOST_ROUNDS) {
        throw new InferenceException("the noise cannot be told from the residuals; state `noise`");
      }
      located =
          LocatedPosterior.of(stated, likelihoods(), new RandomStream(StreamKeys.of(seed, "mode")));
      fitted = Laplace.of(located.density(), located.search());
      located.prior().values(fitted.mode(), values);
      for (int source = 0; source < stated.dimension(); source++) {
        double[] change = located.prior().change(fitted.mode(), fitted.axes()[source]);
        for (int i = 0; i < change.length; i++) {
          loadings[i][source] = change[i];
        }
      }
    } while (scatters.stream().mapToDouble(this::estimate).sum() > SETTLED);
    laplace = fitted;
    hasRival = located.search().hasRival();
    isNearlyGaussian = located.density().isGaussian() || located.search().isNearlyGaussian();
  }

  private void sort(ObservedReadings observed, Set<String> noiseNames) {
    String name =
        observed.unknowns().stream().filter(noiseNames::contains).findFirst().orElse(null);
    if (name == null && !observed.hasUnknownNoise()) {
      known.add(observed);
      return;
    }
    Scatter scatter =
        scatters.stream()
            .filter(other -> name != null && name.equals(other.name))
            .findFirst()
            .orElseGet(() -> new Scatter(name));
    if (scatter.data.isEmpty()) {
      scatters.add(scatter);
    }
    scatter.data.add(observed);
    double spread = Readings.spread(observed.readings()) / Math.sqrt(observed.readings().length);
    double size = spread > 0 ? spread : Math.abs(observed.readings()[0]);
    double first = FIRST_SHARE * (size > 0 ? size : 1) / weight(observed, name, 0);
    scatter.sd = scatter.sd > 0 ? Math.min(scatter.sd, first) : first;
  }

  /** A reading's sd in units of its unknown noise. */
  private static double weight(ObservedReadings observed, @Nullable String noise, int reading) {
    Expression sd = observed.sd();
    return sd == null
        ? 1
        : sd.evaluate(
            name ->
                name.equals(noise)
                    ? 1
                    : observed.given()[reading][observed.givens().indexOf(name)]);
  }

  private List<Likelihood> likelihoods() {
    List<ObservedReadings> all = new ArrayList<>(known);
    for (Scatter scatter : scatters) {
      Expression value = Expression.constant(scatter.sd);
      for (ObservedReadings observed : scatter.data) {
        Expression sd = observed.sd();
        all.add(
            observed.withSd(
                sd == null || scatter.name == null
                    ? value
                    : sd.substitute(Map.of(scatter.name, value))));
      }
    }
    return all.stream().map(observed -> observed.likelihood(stated.names())).toList();
  }

  /** Takes a noise from the residuals of the present fit, and returns its relative change. */
  private double estimate(Scatter scatter) {
    int sources = stated.dimension();
    scatter.gram = new double[sources][sources];
    double squares = 0;
    double dof = 0;
    double rounding = 0;
    for (ObservedReadings observed : scatter.data) {
      Formula.Reader equation =
          new Formula(observed.equation(), stated.names(), observed.givens()).reader();
      equation.moveTo(values);
      for (int i = 0; i < observed.readings().length; i++) {
        double weight = weight(observed, scatter.name, i);
        double residual = (observed.readings()[i] - equation.value(observed.given()[i])) / weight;
        double[] slope = equation.slope(1 / (weight * scatter.sd));
        double[] fitted = new double[sources];
        for (int q = 0; q < slope.length; q++) {
          Dense.addScaled(slope[q], loadings[q], fitted);
        }
        for (int source = 0; source < sources; source++) {
          Dense.addScaled(fitted[source], fitted, scatter.gram[source]);
        }
        squares += residual * residual;
        dof += 1 - Vectors.dot(fitted, fitted);
        rounding =
            Math.max(
                rounding, NormalReadings.ROUNDING_ULPS * Math.ulp(observed.readings()[i]) / weight);
      }
    }
    scatter.dof = Math.abs(dof - Math.rint(dof)) < WHOLE ? Math.rint(dof) : dof;
    double sd = Math.sqrt(squares / scatter.dof);
    if (!(scatter.dof > 0 && sd > rounding)) {
      throw NormalReadings.fitsExactly(scatter.data.get(0).label());
    }
    // A change within the rounding of the residuals would never settle.
    double change = Math.abs(sd - scatter.sd) > rounding ? Math.abs(sd / scatter.sd - 1) : 0;
    scatter.sd = sd;
    return change;
  }
}
