package io.fleetcal.inference;

import io.fleetcal.expression.Evaluator;
import io.fleetcal.expression.Expression;
import io.fleetcal.expression.Program;
import io.fleetcal.inference.Expectation.Constraint;
import io.fleetcal.inference.sampling.LocalModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.EigenDecomposition;

/**
 * The factor exp(Σ λ g(x)), with a multiplier λ for each constraint's gap g, of Iuculano's (20).
 */
final class Tilt implements Likelihood {
  private static final double[] NOTHING = {};

  private final Formula exponent;
  private final int size;

  /** The quantities in which the exponent is curved, and its second derivatives in those. */
  private final int[] curved;

  private final Program curvature;

  Tilt(List<Constraint> constraints, double[] multipliers, List<String> quantities) {
    Expression sum = Expression.constant(0);
    for (int j = 0; j < multipliers.length; j++) {
      sum = sum.plus(constraints.get(j).gap().times(Expression.constant(multipliers[j])));
    }
    Expression total = sum;
    exponent = new Formula(total, quantities, List.of());
    size = quantities.size();
    List<String> names =
        quantities.stream().filter(name -> !total.derivative(name).names().isEmpty()).toList();
    curved = names.stream().mapToInt(quantities::indexOf).toArray();
    List<Expression> second = new ArrayList<>();
    names.forEach(a -> names.forEach(b -> second.add(total.derivative(a).derivative(b))));
    curvature = Program.compile(second, quantities);
  }

  @Override
  public void keepGaussian(boolean[] candidates) {
    exponent.keepLinear(candidates);
  }

  @Override
  public Fit fit() {
    Formula.Reader reader = exponent.reader();
    Evaluator evaluator = curvature.evaluator();
    return new Fit() {
      @Override
      public double log(double[] values) {
        reader.moveTo(values);
        return reader.value(NOTHING);
      }

      @Override
      public double expand(double[] values, LocalModel rows) {
        double log = log(values);
        rows.addGradient(reader.slope(1));
        double[] second = new double[curved.length * curved.length];
        evaluator.evaluate(values, second);
        if (Arrays.stream(second).allMatch(Double::isFinite)) {
          addConcavePart(second, rows);
        }
        return log;
      }
    };
  }

  /** Scaled to a unit diagonal, so that the part does not depend on the quantities' units. */
  private void addConcavePart(double[] second, LocalModel rows) {
    int n = curved.length;
    double[] scales = new double[n];
    Arrays.setAll(scales, i -> Math.sqrt(Math.abs(second[i * n + i])));
    if (Arrays.stream(scales).allMatch(scale -> scale == 0)) {
      return;
    }
    double[][] scaled = new double[n][n];
    for (int i = 0; i < n; i++) {
      for (int j = 0; j <= i; j++) {
        double product = scales[i] * scales[j];
        scaled[i][j] = product > 0 ? -second[i * n + j] / product : 0;
        scaled[j][i] = scaled[i][j];
      }
    }
    EigenDecomposition eigen = new EigenDecomposition(new Array2DRowRealMatrix(scaled, false));
    for (int k = 0; k < n; k++) {
      if (eigen.getRealEigenvalue(k) > 1e-14) {
        double root = Math.sqrt(eigen.getRealEigenvalue(k));
        double[] slope = new double[size];
        for (int i = 0; i < n; i++) {
          slope[curved[i]] = root * scales[i] * eigen.getEigenvector(k).getEntry(i);
        }
        rows.add(slope, 0);
      }
    }
  }
}
