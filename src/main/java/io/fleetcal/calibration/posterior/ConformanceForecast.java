package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.conformity.JointConformance;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The probability that all of an instrument's limits hold together, at any time from that of its
 * posterior on. Each output is linearised within each component, at that time. It is for one
 * thread.
 */
public final class ConformanceForecast {
  private final MixturePosterior posterior;
  private final Instrument instrument;
  private final OutputModel reported;
  private final int[] outputs;
  private final boolean isLinear;
  private final List<JointConformance> joints = new ArrayList<>();
  private final double[] weights;

  /** For each component and output: its value at the posterior's time, and its gradient. */
  private final double[][] values;

  private final double[][][] gradients;
  private boolean isLinearised;

  public ConformanceForecast(MixturePosterior posterior) {
    this.posterior = posterior;
    instrument = posterior.instrument();
    reported = instrument.model().outputs();
    outputs = instrument.limitedOutputs();
    boolean all = true;
    for (int output : outputs) {
      all &= reported.isLinear(reported.quantities() + output);
    }
    isLinear = all;
    int count = posterior.components().size();
    weights = new double[2 * count];
    values = new double[count][outputs.length];
    gradients = new double[count][outputs.length][];
  }

  /** NaN if the instrument has no limits, or if an output with limits is undetermined. */
  public double probability(long time) {
    return prepare(time) ? sum(JointConformance::probability) : Double.NaN;
  }

  /** Mostly the bounds on the probability settle it. */
  public boolean isReliable(long time, Conformity conformity) {
    return prepare(time)
        && (conformity.isReliable(sum(JointConformance::lowerBound))
            || (conformity.isReliable(sum(JointConformance::upperBound))
                && conformity.isReliable(sum(JointConformance::probability))));
  }

  private double sum(ToDoubleFunction<JointConformance> probability) {
    double sum = 0;
    for (int k = 0; k < joints.size(); k++) {
      sum += weights[k] * probability.applyAsDouble(joints.get(k));
    }
    return Math.min(1, sum);
  }

  private boolean prepare(long time) {
    double years = posterior.yearsTo(time);
    double shock = instrument.shockProbability(years);
    joints.clear();
    for (int k = 0; k < values.length; k++) {
      Component component = posterior.components().get(k);
      if (!isLinear || !isLinearised) {
        linearise(k, component.gaussian(), years);
      }
      if (!add(k, component, years, 1 - shock, new double[0])
          || (shock > 0 && !add(k, component, years, shock, instrument.shocks()))) {
        return false;
      }
    }
    isLinearised = true;
    return outputs.length > 0;
  }

  private void linearise(int k, Posterior gaussian, double years) {
    reported.linearise(instrument, gaussian.meanAfter(years));
    for (int i = 0; i < outputs.length; i++) {
      int which = reported.quantities() + outputs[i];
      gradients[k][i] = reported.gradients()[which].clone();
      values[k][i] = reported.values()[which] - years * gaussian.rateOf(gradients[k][i]);
    }
  }

  private boolean add(int k, Component component, double years, double share, double[] shocks) {
    Posterior gaussian = component.gaussian();
    JointConformance joint = new JointConformance();
    for (int i = 0; i < outputs.length; i++) {
      double[] gradient = gradients[k][i];
      double value = values[k][i] + years * gaussian.rateOf(gradient);
      double[] loadings = gaussian.loadingsAfter(gradient, years, shocks);
      if (!Double.isFinite(value + Vectors.sum(loadings, loadings.length))) {
        return false;
      }
      ScalarPosterior output =
          new ScalarPosterior()
              .add(new Component(1, gaussian, component.shapes()), value, loadings);
      Limits limits = instrument.limits(outputs[i]);
      joint.add(loadings, output.below(limits.lower()), output.above(limits.upper()));
    }
    weights[joints.size()] = share * component.weight();
    joints.add(joint);
    return true;
  }
}
