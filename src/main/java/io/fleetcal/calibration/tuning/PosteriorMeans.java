package io.fleetcal.calibration.tuning;

import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.math3.analysis.polynomials.PolynomialFunction;
import org.apache.commons.math3.analysis.polynomials.PolynomialFunctionLagrangeForm;
import org.apache.commons.math3.util.FastMath;

/**
 * The posterior means of the variances and rates, from the posterior's mode in their logarithms.
 *
 * <p>That mode is already the mean of a gamma distribution, which is the posterior of a rate, and
 * of a variance that is lost among larger ones. It is too low where few errors were seen and the
 * upper tail is long. So each loosely known setting is integrated along the line on which the
 * others follow it. A line leaves a curved ridge, and so misses mass; hence no mean is put under
 * the mode.
 */
final class PosteriorMeans {
  /** Where the loss is evaluated, in sd of the logarithm. The mode itself lies between. */
  private static final double[] NODES = {-2, -1, 1, 2};

  /** With a logarithm's sd under this, the mean is within a fifth of an sd of the mode. */
  private static final double WELL_KNOWN = 0.2;

  /** The curvature of a prior alone gives about this sd, and a larger one is an artefact. */
  private static final double WIDEST = 1.5;

  /** The sum runs over so many sd on each side, in so many steps to the sd. */
  private static final int RANGE = 20;

  private static final int STEPS = 10;

  private PosteriorMeans() {}

  /** {@code information} is that of the evidence alone, at the mode. */
  static double[] of(Evidence evidence, double[] mode, double[][] information) {
    List<SettingPrior> priors = evidence.priors();
    for (int i = 0; i < mode.length; i++) {
      information[i][i] += priors.get(i).curvature(mode[i]);
    }
    double[][] covariance = Uncertainties.inverse(information);
    double[] sds = new double[mode.length];
    Arrays.setAll(sds, i -> Math.min(WIDEST, Math.sqrt(covariance[i][i]) / mode[i]));
    int[] loose =
        IntStream.range(0, mode.length)
            .filter(i -> priors.get(i).isPositive() && sds[i] > WELL_KNOWN)
            .toArray();
    List<double[]> points = new ArrayList<>();
    for (int i : loose) {
      for (double node : NODES) {
        double step = mode[i] * FastMath.expm1(node * sds[i]);
        points.add(follow(priors, mode, Dense.scaled(step / covariance[i][i], covariance[i]), i));
      }
    }
    double[] losses = evidence.posteriorLosses(mode, points);
    double[] means = mode.clone();
    for (int k = 0; k < loose.length; k++) {
      int i = loose[k];
      double factor =
          meanFactor(Arrays.copyOfRange(losses, k * NODES.length, (k + 1) * NODES.length), sds[i]);
      means[i] = priors.get(i).clamp(mode[i] * (factor > 1 ? factor : 1));
    }
    return means;
  }

  /** The mode plus a step, in which the settings that follow the leader stay above 0. */
  private static double[] follow(
      List<SettingPrior> priors, double[] mode, double[] step, int leader) {
    double[] point = Dense.along(mode, 1, step);
    for (int j = 0; j < point.length; j++) {
      if (j != leader && priors.get(j).isPositive() && step[j] < 0) {
        point[j] = mode[j] * FastMath.exp(step[j] / mode[j]);
      }
      point[j] = priors.get(j).clamp(point[j]);
    }
    return point;
  }

  /**
   * The mean over the mode. Between the nodes the loss is a polynomial, and past them a straight
   * line that rises at least as the priors' tails do.
   */
  private static double meanFactor(double[] losses, double sd) {
    double[] nodes = DoubleStream.concat(Arrays.stream(NODES), DoubleStream.of(0)).toArray();
    PolynomialFunction curve =
        new PolynomialFunction(
            new PolynomialFunctionLagrangeForm(nodes, Arrays.copyOf(losses, nodes.length))
                .getCoefficients());
    PolynomialFunction slope = curve.polynomialDerivative();
    double edge = NODES[NODES.length - 1];
    double left = Math.max(-slope.value(-edge), sd / 2);
    double right = Math.max(slope.value(edge), SettingPrior.TAIL * sd);
    double mass = 0;
    double moment = 0;
    for (int i = -RANGE * STEPS; i <= RANGE * STEPS; i++) {
      double t = (double) i / STEPS;
      double inside = Math.max(-edge, Math.min(edge, t));
      // A steep wall on one side bends the polynomial below the mode's 0, where no loss can be.
      double density =
          FastMath.exp(-Math.max(0, curve.value(inside)) - (t < 0 ? -left : right) * (t - inside));
      mass += density;
      moment += density * FastMath.exp(t * sd);
    }
    return moment / mass;
  }
}
