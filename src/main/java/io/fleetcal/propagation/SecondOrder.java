package io.fleetcal.propagation;

import io.fleetcal.distribution.Quantity;
import io.fleetcal.equation.Calculator;
import io.fleetcal.equation.Linearity;
import io.fleetcal.equation.Steps;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the variance that the first order leaves out, ½ Σᵢ Σⱼ (∂²f/∂xᵢ∂xⱼ)² uᵢ² uⱼ² (JCGM 100
 * 5.1.2, note). The second derivatives are the changes of the sensitivities over one u to either
 * side, so a corner, or a slope that is 0 only at the estimate, shows too. It is for one thread.
 */
final class SecondOrder {
  /** A u that grows by this factor is wrong in its first digit, or nearly so. */
  private static final double GRAVE = 1.1;

  /** A u that grows by less is right to the two digits that it is stated to, or nearly so. */
  private static final double NOTABLE = 1.03;

  private final Model model;
  private final Calculator calculator;
  private final double least;
  private final boolean isLinear;
  private final double[] values;
  private final double[][] moved;
  private final double[] changes;

  /**
   * For each output: the root of the variance, NaN if a step leaves the domain, and its main cause.
   */
  private final double[] sds;

  private final double[] largest;
  private final int[] culprits;
  private final @Nullable Steps steps;

  SecondOrder(Model model, Method method) {
    int outputs = model.outputs().size();
    this.model = model;
    // Beside Monte Carlo, the check of the interval tells of a small difference.
    this.least = method == Method.GUM ? NOTABLE : GRAVE;
    this.calculator = model.outputs().calculator();
    this.isLinear = IntStream.range(0, outputs).allMatch(model.outputs()::isLinear);
    this.values = new double[outputs];
    this.moved = new double[outputs][model.inputs().size()];
    this.changes = new double[model.inputs().size()];
    this.sds = new double[outputs];
    this.largest = new double[outputs];
    this.culprits = new int[outputs];
    this.steps = Steps.of(model.outputs()).orElse(null);
  }

  /** Steps along each independent source of a row, whose gradients at the estimates are given. */
  void measure(Measurement row, double[][] gradients) {
    if (isLinear) {
      return;
    }
    if (steps != null) {
      steps.search(row.variables(), row.inputs(), gradient -> steepest(row, gradient));
    }
    Arrays.fill(sds, 0);
    Arrays.fill(largest, 0);
    Dependence dependence = row.dependence();
    List<Quantity> inputs = row.inputs();
    int sources = dependence.isCommon().length;
    double[] step = new double[row.variables().length];
    for (int source = 0; source < sources + inputs.size(); source++) {
      for (int i = 0; i < inputs.size(); i++) {
        int member = dependence.member(i);
        double loading =
            member < 0
                ? (source == sources + i ? 1 : 0)
                : source < sources ? dependence.factor()[member][source] : 0;
        step[i] = loading * inputs.get(i).u();
      }
      if (Gum.norm(step) > 0) {
        add(row, Dense.along(row.variables(), 1, step), gradients);
        add(row, Dense.along(row.variables(), -1, step), gradients);
      }
    }
  }

  /** V c/√(c′V c) for the covariance V: the move of one sd that raises a function most. */
  private static double[] steepest(Measurement row, double[] gradient) {
    List<Quantity> inputs = row.inputs();
    double[] terms = new double[inputs.size()];
    Arrays.setAll(terms, i -> inputs.get(i).isExact() ? 0 : gradient[i] * inputs.get(i).u());
    double[] loadings = row.dependence().loadings(terms);
    double u = Gum.norm(loadings);
    int sources = row.dependence().isCommon().length;
    double[] move = new double[terms.length];
    for (int i = 0; i < move.length; i++) {
      int member = row.dependence().member(i);
      double along =
          member < 0 ? terms[i] : Vectors.dot(row.dependence().factor()[member], loadings, sources);
      move[i] = inputs.get(i).u() * (along / u);
    }
    return move;
  }

  private void add(Measurement row, double[] point, double[][] gradients) {
    calculator.gradients(point, values, moved);
    for (int output = 0; output < sds.length; output++) {
      for (int i = 0; i < changes.length; i++) {
        double u = row.inputs().get(i).u();
        changes[i] = u == 0 ? 0 : (moved[output][i] - gradients[output][i]) * u;
        if (Math.abs(changes[i]) > largest[output]) {
          largest[output] = Math.abs(changes[i]);
          culprits[output] = i;
        }
      }
      // Each side has half of the ½.
      double sd =
          Double.isFinite(values[output])
              ? Gum.norm(row.dependence().loadings(changes)) / 2
              : Double.NaN;
      sds[output] = Gum.norm(sds[output], sd);
    }
  }

  /**
   * Says so if an output's first-order u is much too small; {@code rounding} may move it anyhow.
   */
  void report(int output, double u, double rounding, Evaluation evaluation) {
    Steps.Jump jump =
        steps == null || model.outputs().isLinear(output) ? null : steps.worst(output);
    if (jump != null && jump.size() > rounding && jump.sd() > Linearity.TOLERANCE * u) {
      evaluation.warn(
          "The GUM result of '%s' is doubtful: a step, set by %s, lies %s u from the estimates, and the first order does not see it. Rely on a Monte Carlo evaluation."
              .formatted(
                  model.outputs().get(output).name(),
                  jump.cause().excerpt(),
                  Rounding.fixed(jump.distance(), 1)));
      return;
    }
    double whole = Gum.norm(u, sds[output]);
    if (sds[output] <= rounding || whole <= least * u) {
      return;
    }
    String name = model.outputs().get(output).name();
    // Every row of a table may get this message, and a format string would cost more than the
    // check.
    String message =
        Double.isFinite(whole)
            ? "The first-order u of '"
                + name
                + "' is "
                + Rounding.u(u)
                + ", and with second-order terms about "
                + Rounding.u(whole)
                + ": its sensitivity to '"
                + model.names().get(culprits[output])
                + "' changes much within the inputs' u. Rely on a Monte Carlo evaluation."
            : "The first-order u of '%s' is unreliable: it has no value or no slope one u away from the estimates. Rely on a Monte Carlo evaluation."
                .formatted(name);
    if (whole <= GRAVE * u) {
      evaluation.note(message);
    } else {
      evaluation.warn(message);
    }
  }
}
