package io.fleetcal.calibration.model;

import io.fleetcal.equation.Calculator;
import io.fleetcal.equation.Linearity;
import io.fleetcal.equation.Output;
import io.fleetcal.equation.Outputs;
import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * A type's equation, solved for the reference. Its unknowns are the parameters and rates and then
 * the reading. It is for one thread, and holds one row at a time.
 */
public final class Inversion {
  /** No expression can spell this name. */
  private static final String START = "`start`";

  /** The calibrated range is searched for other roots in so many pieces. */
  private static final int PIECES = 16;

  /** A slope this near 1 tells that the reference is an angle in the reading's own unit. */
  private static final double UNIT_SLOPE = 0.1;

  /** A range of one whole turn, ends included, may span a little more than a period of readings. */
  private static final double ONE_TURN = 1.05;

  final int unknowns;
  final boolean isLinear;

  private final boolean isQuadratic;
  private final CompiledType model;
  private final Outputs outputs;
  private final Calculator calculator;
  private final double[] variables;
  private final double[] value = new double[1];

  /** For each variable past the unknowns, its place among the type's columns; -1 for the start. */
  private final int[] places;

  Inversion(CompiledType model) {
    this.model = model;
    List<String> names = new ArrayList<>(model.quantities());
    names.add(InstrumentType.READING);
    unknowns = names.size();
    Expression residual =
        model.type().equation().minus(Expression.variable(InstrumentType.READING));
    outputs =
        Outputs.of(
            List.of(
                new Output(
                    InstrumentType.REFERENCE,
                    residual,
                    Expression.variable(START),
                    null,
                    null,
                    null)),
            names);
    calculator = outputs.calculator();
    variables = new double[outputs.variables().size()];

    places = outputs.columns().stream().mapToInt(model.columns()::indexOf).toArray();
    Expression equation = model.type().equation();

    boolean isSmooth = !equation.hasKinkIn(Set.copyOf(model.unknowns()));
    isLinear = isSmooth && model.nonlinearUnknowns().length == 0;
    isQuadratic = isSmooth && model.isQuadratic();
  }

  /** Sets the row's columns, and where the search for the root starts. */
  public void setRow(double[] columns, double start) {
    for (int i = 0; i < places.length; i++) {
      variables[unknowns + i] = places[i] < 0 ? start : columns[places[i]];
    }
  }

  /** The root nearest the start; not finite if there is none. */
  public double solve(double[] at) {
    System.arraycopy(at, 0, variables, 0, unknowns);
    calculator.values(variables, value);
    return value[0];
  }

  /** The root's derivatives by the unknowns, by the implicit function theorem. */
  public double[] gradient(double[] at, double[] columns, double root) {
    double[] terms = model.linearise(at, root, columns);
    double slope = terms[1 + model.parameters()];
    double[] gradient = new double[unknowns];
    for (int i = 0; i < model.parameters(); i++) {
      gradient[i] = -terms[1 + i] / slope;
    }
    gradient[unknowns - 1] = 1 / slope;
    return gradient;
  }

  /**
   * The reading, plus the whole periods that bring its solution nearest the middle of the
   * calibrated range. An angle calibrated within 0 to 360, or else within -180 to 180, is solved
   * within that.
   */
  public double unwrapped(double reading, double[] at, double[] columns, CalibratedRange range) {
    double period = model.type().period();
    if (period == 0 || range.isEmpty()) {
      return reading;
    }
    double middle = range.middle();
    double slope = model.linearise(at, middle, columns)[1 + model.parameters()];
    if (Math.abs(Math.abs(slope) - 1) < UNIT_SLOPE) {
      if (range.low() >= 0 && range.high() <= period) {
        middle = period / 2;
      } else if (range.low() >= -period / 2 && range.high() <= period / 2) {
        middle = 0;
      }
    }
    double turns = Math.rint((model.linearise(at, middle, columns)[0] - reading) / period);
    return Double.isFinite(turns) ? reading + period * turns : reading;
  }

  /** Whether the equation takes the reading at several places in the range. */
  public boolean hasSeveralRoots(
      double[] at, double[] columns, CalibratedRange range, double root) {
    double period = model.type().period();
    if (period > 0 && !range.isEmpty()) {
      double first = model.linearise(at, range.low(), columns)[0];
      double span = Math.abs(model.linearise(at, range.high(), columns)[0] - first);
      double fromLowest = Math.abs(at[unknowns - 1] - first);
      if (span > ONE_TURN * period && Math.max(fromLowest, span - fromLowest) > period) {
        return true;
      }
    }
    if (model.isLinearInReference()
        || range.isEmpty()
        || root < range.low()
        || root > range.high()) {
      return false;
    }
    double reading = at[unknowns - 1];
    double last = 0;
    int crossings = 0;
    boolean touches = false;
    for (double reference : grid(at, columns, range)) {
      if (Double.isNaN(reference)) {
        // In a jump the equation passes a reading without ever taking it.
        last = 0;
        continue;
      }
      double excess = model.linearise(at, reference, columns)[0] - reading;
      if (Math.abs(excess) > 8 * Math.ulp(reading)) {
        crossings += last != 0 && (last < 0) != (excess < 0) ? 1 : 0;
        last = excess;
      } else {
        touches = true;
      }
    }
    // An equation that ends on the side where it began has crossed twice, however closely.
    return crossings > 1
        || (crossings == 0 && root > range.low() && root < range.high() && !touches);
  }

  /** The ends of the pieces and both sides of each step, in order, with NaN inside each step. */
  private double[] grid(double[] at, double[] columns, CalibratedRange range) {
    List<ReferenceSteps.Step> steps =
        model.referenceSteps().between(range.low(), range.high(), at, columns);
    double[] grid = new double[PIECES + 1 + 3 * steps.size()];
    int size = 0;
    int next = 0;
    for (int i = 0; i <= PIECES; i++) {
      double end = range.low() + (range.high() - range.low()) * i / PIECES;
      for (; next < steps.size() && (i == PIECES || steps.get(next).below() < end); next++) {
        grid[size++] = steps.get(next).below();
        grid[size++] = Double.NaN;
        grid[size++] = steps.get(next).above();
      }
      grid[size++] = end;
    }
    return grid;
  }

  /** Arrays for blocks of this row; the caller fills those of the unknowns. */
  public double[][] block(int size) {
    double[][] block = new double[variables.length][size];
    for (int i = unknowns; i < block.length; i++) {
      Arrays.fill(block[i], variables[i]);
    }
    return block;
  }

  public void solve(double[][] block, double[] roots, int n) {
    calculator.values(block, new double[][] {roots}, n);
  }

  /**
   * Whether the root's first-order uncertainty is within 1 % of u.
   *
   * @param ofParameters each parameter's and rate's sd from each unit normal
   * @param own the reading's own sd, which is one more unit normal
   * @param loadings the root's sd from each of them all
   */
  public boolean holdsToFirstOrder(
      double[] at,
      double[] columns,
      double root,
      double[][] ofParameters,
      double own,
      double[] loadings) {
    if (isLinear
        || (isQuadratic
            && Linearity.surelyHolds(
                curvature(at, columns, root, ofParameters, loadings),
                Math.sqrt(Vectors.dot(loadings, loadings))))) {
      return true;
    }
    double[][] all = new double[unknowns][];
    Arrays.setAll(
        all,
        i ->
            i < ofParameters.length
                ? Arrays.copyOf(ofParameters[i], loadings.length)
                : new double[loadings.length]);
    all[unknowns - 1][loadings.length - 1] = own;
    return Linearity.holds(this::solve, at, all, loadings);
  }

  /**
   * A bound on the root's second-order terms, which spares the many solutions of a probe. When the
   * parameters and the reference move by d, the root departs from its tangent by −d'Hd / (2 slope),
   * where H holds the equation's second derivatives.
   */
  private double curvature(
      double[] at, double[] columns, double root, double[][] ofParameters, double[] loadings) {
    double[] terms = model.linearise(at, root, columns);
    int[] triples = model.secondDerivativeTerms();
    int reference = model.parameters();
    double sum = 0;
    for (int i = 0; i < triples.length; i += 3) {
      int a = model.nonlinearUnknowns()[triples[i]];
      int b = triples[i + 1];
      sum +=
          Math.abs(terms[triples[i + 2]])
              * absoluteSum(a == reference ? loadings : ofParameters[a])
              * absoluteSum(b == reference ? loadings : ofParameters[b]);
    }
    return sum / Math.abs(2 * terms[1 + reference]);
  }

  private static double absoluteSum(double[] values) {
    double sum = 0;
    for (double each : values) {
      sum += Math.abs(each);
    }
    return sum;
  }

  public int unknowns() {
    return unknowns;
  }
}
