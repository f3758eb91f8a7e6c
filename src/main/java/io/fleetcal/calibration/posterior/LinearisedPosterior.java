package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.equation.Linearity;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The reported quantities of a posterior, linearised within each component: y = f(m) + g′(x − m),
 * so that there u² = g′Sg (JCGM 100 (13)). A quantity is given by its place in the {@link
 * OutputModel}.
 */
public final class LinearisedPosterior {

  private final MixturePosterior posterior;
  private final OutputModel reported;

  // For each component and quantity.
  private final double[][] values;
  private final double[][][] gradients;
  private final double[][][] loadings;

  private final ScalarPosterior[] marginals;
  private final boolean[] isUndetermined;

  public LinearisedPosterior(MixturePosterior posterior) {
    this(
        posterior,
        IntStream.range(0, posterior.instrument().model().outputs().names().size()).toArray());
  }

  /** For some of the quantities only. */
  public LinearisedPosterior(MixturePosterior posterior, int[] wanted) {
    this.posterior = posterior;
    reported = posterior.instrument().model().outputs();
    int count = reported.names().size();
    List<Component> components = posterior.components();
    values = new double[components.size()][];
    gradients = new double[components.size()][][];
    loadings = new double[components.size()][][];
    marginals = new ScalarPosterior[count];
    isUndetermined = new boolean[count];
    for (int k = 0; k < values.length; k++) {
      Posterior gaussian = components.get(k).gaussian();
      reported.linearise(posterior.instrument(), gaussian.mean());
      values[k] = reported.values().clone();
      gradients[k] = new double[count][];
      loadings[k] = new double[count][];
      for (int i : wanted) {
        gradients[k][i] = reported.gradients()[i].clone();
        loadings[k][i] = gaussian.loadings(gradients[k][i]);
        isUndetermined[i] |= !reported.isDetermined(i, gaussian);
        marginals[i] =
            (k == 0 ? new ScalarPosterior() : marginals[i])
                .add(components.get(k), values[k][i], loadings[k][i]);
      }
    }
  }

  public ScalarPosterior of(int quantity) {
    return marginals[quantity];
  }

  public boolean isDetermined(int quantity) {
    return !isUndetermined[quantity];
  }

  public boolean exists(int quantity) {
    return isDetermined(quantity) && Double.isFinite(of(quantity).mean() + of(quantity).u());
  }

  /** Whether the first order is within 1 % of u. */
  public boolean holds(int quantity) {
    int output = quantity - reported.quantities();
    for (int k = 0; k < values.length && !reported.isLinear(quantity); k++) {
      Component component = posterior.components().get(k);
      if (component.weight() < Posterior.SLIGHT_WEIGHT
          ? !Double.isFinite(values[k][quantity])
          : !Linearity.holds(
              at -> reported.evaluate(posterior.instrument(), at)[output],
              component.gaussian().mean(),
              component.gaussian().root(),
              loadings[k][quantity])) {
        return false;
      }
    }
    return true;
  }

  /** Within the components, and between them. */
  public double covariance(int first, int second) {
    double sum = 0;
    for (int k = 0; k < values.length; k++) {
      double between =
          (values[k][first] - of(first).mean()) * (values[k][second] - of(second).mean());
      sum +=
          posterior.components().get(k).weight()
              * (Vectors.dot(loadings[k][first], loadings[k][second]) + between);
    }
    return sum;
  }

  /** The mean over the components. */
  public double[] gradient(int quantity) {
    double[] mean = new double[reported.quantities()];
    for (int k = 0; k < values.length; k++) {
      Dense.addScaled(posterior.components().get(k).weight(), gradients[k][quantity], mean);
    }
    return mean;
  }
}
