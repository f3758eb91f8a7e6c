package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.model.TolerancePoint;
import io.fleetcal.conformity.JointConformance;
import io.fleetcal.conformity.Limits;
import io.fleetcal.numeric.NormalTable;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The probability that all of an instrument's limits hold together, at any time from that of its
 * posterior on. Those are its outputs' limits, and the tolerance at its tested points. Each is
 * linearised within each component, at that time. It is for one thread.
 */
public final class ConformanceForecast {
  /**
   * Bounds on a probability that are closer than this spare the quadrature over a prior's shape.
   */
  private static final double CLOSE = 1e-4;

  /** A margin in probability that is far beyond the rounding of a {@link Trend}. */
  private static final double CLEAR = 1e-7;

  // That quadrature's nodes are at the quantiles of so many normal scores on each side, this far
  // apart.
  private static final int NODES = 30;
  private static final double SPACING = 0.15;

  /**
   * One component, with or without a shock: each output's value and loadings, and their failures.
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Case(
      double weight,
      List<PriorShape> shapes,
      double[] values,
      double[][] loadings,
      JointConformance joint) {}

  private final MixturePosterior posterior;
  private final Instrument instrument;
  private final OutputModel reported;
  private final int[] outputs;
  private final List<TolerancePoint> points;
  private final Limits[] limits;
  private final boolean isLinear;
  private final boolean isShaped;
  private final List<Case> cases = new ArrayList<>(2);

  /** For each component and output: its value at the posterior's time, and its gradient. */
  private final double[][] values;

  private final double[][][] gradients;

  /** In the same order; made when they are first needed. */
  private final List<Trend> trends = new ArrayList<>();

  private boolean isLinearised;

  public ConformanceForecast(MixturePosterior posterior, List<TolerancePoint> points) {
    this.points = points;
    this.posterior = posterior;
    instrument = posterior.instrument();
    reported = instrument.model().outputs();
    outputs = instrument.limitedOutputs();
    limits = new Limits[outputs.length + points.size()];
    Arrays.setAll(
        limits,
        i ->
            i < outputs.length
                ? instrument.limits(outputs[i])
                : points.get(i - outputs.length).limits());
    boolean all = points.isEmpty() || instrument.model().isLinearInParameters();
    for (int output : outputs) {
      all &= reported.isLinear(reported.quantities() + output);
    }
    isLinear = all;
    isShaped = posterior.shapes() > 0;
    int count = posterior.components().size();

    values = Dense.matrix(count, limits.length);
    gradients = new double[count][][];
  }

  /** NaN if the instrument has no limits, or if an output with limits is undetermined. */
  public double probability(long time) {
    return prepare(time) ? sum(this::probability) : Double.NaN;
  }

  /** Mostly the bounds on the probability settle it. */
  public boolean isAtLeast(double least, long time) {
    if (isClearlyAtLeast(least, time)) {
      return true;
    }
    return prepare(time)
        && (sum(each -> each.joint.lowerBound()) >= least
            || (sum(each -> each.joint.upperBound()) >= least && sum(this::probability) >= least));
  }

  /** By Bonferroni's inequality, once the trends are known. Most days before a due date pass. */
  private boolean isClearlyAtLeast(double least, long time) {
    if (!isLinear || !isLinearised || isShaped || limits.length == 0) {
      return false;
    }
    double years = posterior.yearsTo(time);
    double shock = instrument.shockProbability(years);
    double failing = 0;
    for (int k = 0; k < values.length; k++) {
      Component component = posterior.components().get(k);
      for (int i = 0; i < limits.length; i++) {
        int at = k * limits.length + i;
        if (at == trends.size()) {
          trends.add(
              new Trend(component.gaussian(), values[k][i], gradients[k][i], instrument.shocks()));
        }
        failing += component.weight() * trends.get(at).outside(limits[i], years, shock);
      }
    }
    return 1 - failing >= least + CLEAR;
  }

  private double sum(ToDoubleFunction<Case> probability) {
    double sum = 0;
    for (Case each : cases) {
      sum += each.weight * probability.applyAsDouble(each);
    }
    return Math.min(1, sum);
  }

  /**
   * At a sharp bound, outputs fail together far less often than normal ones would. Given the shaped
   * variable they are normal, so quadrature over it tells where between its exact bounds the joint
   * probability lies.
   */
  private double probability(Case one) {
    double gap = one.joint.upperBound() - one.joint.lowerBound();
    if (one.shapes.isEmpty() || !(gap > CLOSE)) {
      return one.joint.probability();
    }
    PriorShape shape =
        Collections.max(
            one.shapes,
            Comparator.comparingDouble(
                each ->
                    Arrays.stream(one.loadings)
                        .mapToDouble(
                            row ->
                                Math.abs(each.loading(row))
                                    / Math.sqrt(Double.MIN_NORMAL + Vectors.dot(row, row)))
                        .sum()));
    double[][] rests = Arrays.stream(one.loadings).map(shape::rest).toArray(double[][]::new);
    double[] failures = new double[limits.length];
    double any = 0;
    double total = 0;
    for (int node = -NODES; node <= NODES; node++) {
      double weight = NormalTable.density(node * SPACING) * SPACING;
      double z = shape.density().quantile(NormalTable.cdf(node * SPACING));
      JointConformance given = new JointConformance();
      for (int i = 0; i < limits.length; i++) {
        double value = one.values[i] + shape.loading(one.loadings[i]) * z;
        double sd = Math.sqrt(Double.MIN_NORMAL + Vectors.dot(rests[i], rests[i]));
        double below = NormalTable.cdf((limits[i].lower() - value) / sd);
        double above = NormalTable.cdf((value - limits[i].upper()) / sd);
        given.add(rests[i], below, above);
        failures[i] += weight * (below + above);
        total += weight * (below + above);
      }
      any += weight * (1 - given.probability());
    }
    double worst = Arrays.stream(failures).max().orElseThrow();
    double share = Math.min(1, total) > worst ? (any - worst) / (Math.min(1, total) - worst) : 1;
    return one.joint.upperBound() - gap * Math.max(0, Math.min(1, share));
  }

  private boolean prepare(long time) {
    double years = posterior.yearsTo(time);
    double shock = instrument.shockProbability(years);
    cases.clear();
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
    return limits.length > 0;
  }

  private void linearise(int k, Posterior gaussian, double years) {
    double[] mean = gaussian.meanAfter(years);
    gradients[k] = new double[limits.length][];
    reported.linearise(instrument, mean);
    for (int i = 0; i < outputs.length; i++) {
      int which = reported.quantities() + outputs[i];
      gradients[k][i] = reported.gradients()[which].clone();
      values[k][i] = reported.values()[which] - years * gaussian.rateOf(gradients[k][i]);
    }
    for (int i = outputs.length; i < limits.length; i++) {
      gradients[k][i] = new double[mean.length];
      values[k][i] =
          points.get(i - outputs.length).linearise(instrument.model(), mean, gradients[k][i])
              - years * gaussian.rateOf(gradients[k][i]);
    }
  }

  private boolean add(int k, Component component, double years, double share, double[] shocks) {
    Posterior gaussian = component.gaussian();
    Case added =
        new Case(
            share * component.weight(),
            component.shapes(),
            new double[limits.length],
            new double[limits.length][],
            new JointConformance());
    for (int i = 0; i < limits.length; i++) {
      double[] gradient = gradients[k][i];
      double value = values[k][i] + years * gaussian.rateOf(gradient);
      double[] loadings = gaussian.loadingsAfter(gradient, years, shocks);
      double sd = Math.sqrt(Vectors.dot(loadings, loadings));
      if (!Double.isFinite(value + sd)) {
        return false;
      }
      added.values[i] = value;
      added.loadings[i] = loadings;
      if (component.shapes().isEmpty() && sd > 0) {
        added.joint.add(
            loadings,
            NormalTable.cdf((limits[i].lower() - value) / sd),
            NormalTable.cdf((value - limits[i].upper()) / sd));
      } else {
        ScalarPosterior output =
            new ScalarPosterior()
                .add(new Component(1, gaussian, component.shapes()), value, loadings);
        added.joint.add(loadings, output.below(limits[i].lower()), output.above(limits[i].upper()));
      }
    }
    cases.add(added);
    return true;
  }
}
