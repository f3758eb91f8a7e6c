package io.fleetcal.propagation;

import io.fleetcal.conformity.Limits;
import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.equation.Calculator;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.propagation.Evaluation.Correlation;
import io.fleetcal.propagation.Evaluation.Result;
import java.util.ArrayList;
import java.util.List;

/**
 * The law of propagation of uncertainty (JCGM 100 5.2, JCGM 102 6), on one thread: u²(y) = Σᵢ Σⱼ cᵢ
 * cⱼ u(xᵢ, xⱼ), where cᵢ = ∂f/∂xᵢ at the estimates. Each output is written as loadings on
 * independent sources of unit variance, so that u is their norm and a covariance their dot product.
 */
final class Gum {
  /** Coverage factors up to these dof are kept, since each costs a search for a quantile of t. */
  private static final int TABLED_DOF = 1000;

  /** A u below this share of its terms is what correlated terms leave when they cancel. */
  private static final double CANCELLED = 1e-6;

  /** How far rounding may move a result, relative to the sum of its terms: about 10 ulps. */
  private static final double ROUNDING = 2e-15;

  private final Model model;
  private final List<Reported> reported;
  private final double coverage;
  private final double normalK;

  /** Whether there is no Monte Carlo result to fall back on. */
  private final boolean isAlone;

  private final double[] coverageFactors = new double[TABLED_DOF];
  private final Calculator calculator;
  private final SecondOrder secondOrder;
  private final double[] values;
  private final double[][] gradients;

  /**
   * A quantity to first order.
   *
   * @param own its loading on each independent source of its row, over u
   * @param common the same, for only the sources that are common to the group
   * @param rounding how far rounding alone may move it
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries vectors, and is never compared.
  record Line(Reported quantity, Result result, double[] own, double[] common, double rounding) {}

  Gum(Model model, List<Reported> reported, Options options) {
    this.model = model;
    this.reported = reported;
    this.coverage = options.coverage();
    this.isAlone = options.method() == Method.GUM;
    this.normalK = -Distribution.normal(0, 1).quantile((1 - coverage) / 2);
    this.calculator = model.outputs().calculator();
    this.secondOrder = new SecondOrder(model, options.method());
    this.values = new double[model.outputs().size()];
    this.gradients = new double[values.length][model.inputs().size()];
  }

  /**
   * The quantities that have a value. Their results, budgets and correlations with each other go to
   * the evaluation.
   */
  List<Line> evaluate(Measurement row, Evaluation evaluation) {
    calculator.gradients(row.variables(), values, gradients);
    secondOrder.measure(row, gradients);
    List<Line> lines = new ArrayList<>(reported.size());
    for (Reported quantity : reported) {
      int place = quantity.place();
      double estimate = quantity.isInput() ? row.variables()[place] : values[place];
      if (!Double.isFinite(estimate)) {
        String cause = calculator.fault(row.variables()).orElse("no finite value");
        complain(
            evaluation,
            "No GUM result, since at the estimates there is no value for " + cause + ".");
        continue;
      }
      double[] gradient = quantity.isInput() ? new double[row.inputs().size()] : gradients[place];
      if (quantity.isInput()) {
        gradient[place] = 1;
      }
      Line line = line(row, quantity, estimate, gradient, evaluation);
      lines.add(line);
      evaluation.results.add(line.result);
    }
    for (int a = 0; a < lines.size(); a++) {
      for (int b = a + 1; b < lines.size(); b++) {
        Line first = lines.get(a);
        Line second = lines.get(b);
        evaluation.correlations.add(
            correlation(first, row.id(), second, Vectors.dot(first.own, second.own)));
      }
    }
    return lines;
  }

  private Line line(
      Measurement row,
      Reported quantity,
      double estimate,
      double[] gradient,
      Evaluation evaluation) {
    List<Quantity> inputs = row.inputs();
    double[] terms = new double[inputs.size()];
    double size = Math.abs(estimate);

    for (int i = 0; i < inputs.size(); i++) {
      if (quantity.uses().test(i) && !inputs.get(i).isExact()) {

        terms[i] = gradient[i] * inputs.get(i).u();
        size += Math.abs(terms[i]) + Math.abs(gradient[i] * inputs.get(i).estimate());
        if (!(Math.abs(terms[i]) < 1e300)) {
          complain(
              evaluation,
              "The GUM method gives no u for '"
                  + quantity.name()
                  + "': its derivative by '"
                  + model.names().get(i)
                  + "' does not exist at the estimates. Use the Monte Carlo method.");
          Result result = result(quantity, row, estimate, Double.NaN, Double.NaN);
          return new Line(quantity, result, new double[0], new double[0], 0);
        }
      }
    }
    double[] loadings = row.dependence().loadings(terms);
    double u = norm(loadings);
    boolean isLinear = !quantity.isInput() && model.outputs().isLinear(quantity.place());
    if (!quantity.isInput()) {
      secondOrder.report(quantity.place(), u, ROUNDING * size, evaluation);
    }
    if (!isAlone && isLinear && u > CANCELLED * norm(terms)) {
      MonteCarloResults.checkResolution(quantity.name(), estimate, u, evaluation);
    }
    Vectors.divide(loadings, u > 0 ? u : 1, loadings, loadings.length);
    double dof = Budget.write(model, row, quantity, gradient, loadings, u, evaluation);
    Result result = result(quantity, row, estimate, u, dof);
    return new Line(
        quantity,
        result,
        loadings,
        row.group() == null ? new double[0] : common(row, loadings),
        ROUNDING * size);
  }

  private double[] common(Measurement row, double[] loadings) {
    boolean[] isCommon = row.dependence().isCommon();
    double[] common = new double[loadings.length];
    for (int i = 0; i < common.length; i++) {
      boolean isKept = i < isCommon.length ? isCommon[i] : model.isShared(i - isCommon.length);
      common[i] = isKept ? loadings[i] : 0;
    }
    return common;
  }

  private Result result(Reported quantity, Measurement row, double estimate, double u, double dof) {
    // JCGM 100 G.4.1. The margin keeps 3.9999999999999996 from counting as 3.
    double whole = dof < 1 ? dof : Math.floor(dof * (1 + 1e-12));
    double k = Double.isNaN(u) ? u : coverageFactor(whole);
    Limits limits = quantity.limitsNear(model, row, estimate);
    double pConform =
        limits.binds() && !Double.isNaN(u)
            ? limits.probability(Distribution.studentT(estimate, u, whole))
            : Double.NaN;
    double low = estimate - k * u;
    double high = estimate + k * u;
    return new Result(
        quantity.name(),
        quantity.isInput(),
        quantity.unit(),
        Method.GUM,
        estimate,
        u,
        low,
        high,
        low,
        high,
        k,
        dof,
        Double.NaN,
        pConform);
  }

  private double coverageFactor(double dof) {
    if (Double.isInfinite(dof)) {
      return normalK;
    }
    int place = dof >= 1 && dof < TABLED_DOF ? (int) dof : 0;
    if (place == 0 || coverageFactors[place] == 0) {
      coverageFactors[place] = -Distribution.studentT(0, 1, dof).quantile((1 - coverage) / 2);
    }
    return coverageFactors[place];
  }

  /** Adds the correlations of one row's quantities with those of a later row of its group. */
  static void correlate(
      List<Line> earlier, Evaluation evaluation, List<Line> later, String laterId) {
    for (Line a : earlier) {
      for (Line b : later) {
        evaluation.correlations.add(
            correlation(
                a,
                laterId,
                b,
                Vectors.dot(a.common, b.common, Math.min(a.common.length, b.common.length))));
      }
    }
  }

  private static Correlation correlation(Line a, String idB, Line b, double product) {
    double r = Math.max(-1, Math.min(1, product));
    boolean exists = a.result.u() > 0 && b.result.u() > 0;
    return new Correlation(
        Method.GUM,
        a.quantity.name(),
        idB,
        b.quantity.name(),
        r * a.result.u() * b.result.u(),
        exists ? r : Double.NaN);
  }

  /** A missing GUM result fails the row only if it has no other. */
  private void complain(Evaluation evaluation, String message) {
    if (isAlone) {
      evaluation.fail(message);
    } else {
      evaluation.warn(message);
    }
  }

  /** The root sum of squares, with no underflow for a u of 1e-200. */
  static double norm(double... terms) {
    double squares = Vectors.dot(terms, terms);
    if (squares > 1e-280 && squares < 1e280) {
      return Math.sqrt(squares);
    }
    double norm = 0;
    for (double term : terms) {
      norm = StrictMath.hypot(norm, term);
    }
    return norm;
  }
}
