package io.fleetcal.calibration.tuning;

import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;

/**
 * The gradient and the curvature of the loss at a point, from finite differences.
 *
 * <p>For k settings the whole Hessian would take k² evaluations. But the visits' gradients are
 * uncorrelated, and the sum of their outer products estimates it from k (Berndt, Hall, Hall and
 * Hausman's method). That sum is poor where events are few or tails are heavy, so only its
 * correlations are used, and the diagonal is measured with a second step in each coordinate.
 */
final class Stencil {
  /**
   * A variance adds to others, which are about this many of its sd when some hundred visits inform
   * it. The figure only affects the speed of the search.
   */
  private static final double OTHER_VARIANCES = 8;

  /**
   * Far from the minimum the expected curvature is a guess, and is not let fall below this share.
   */
  private static final double LEAST_CURVATURE = 0.2;

  private final Evidence evidence;
  private final double[] point;
  private final double[] steps;
  private final Scores scores;
  private final double[] ahead;
  private final double[] gradient;
  private final double[] curvature;
  private final double[] expected;
  private double[] secondSteps = {};
  private double[] second = {};

  private Stencil(Evidence evidence, double[] point, double[] steps) {
    this.evidence = evidence;
    this.point = point;
    this.steps = steps;
    scores = evidence.score(point, along(steps));
    ahead = scores.losses();
    gradient = new double[point.length];
    curvature = new double[point.length];
    expected = new double[point.length];
  }

  private List<double[]> along(double[] lengths) {
    return IntStream.range(0, point.length)
        .mapToObj(i -> Evidence.moved(point, i, lengths[i]))
        .toList();
  }

  /**
   * With two steps in each coordinate: one forward, and one back if there is room before 0.
   *
   * @param widths about each coordinate's sd, were the others known
   * @param step as a share of the width
   */
  static Stencil measure(Evidence evidence, double[] point, double[] widths, double step) {
    Stencil stencil = new Stencil(evidence, point, Dense.scaled(step, widths));
    stencil.stepAgain(widths);
    return stencil;
  }

  private void stepAgain(double[] widths) {
    List<SettingPrior> priors = evidence.priors();
    secondSteps = new double[point.length];
    Arrays.setAll(
        secondSteps,
        i -> priors.get(i).isPositive() && point[i] < 2 * steps[i] ? 2 * steps[i] : -steps[i]);
    second = evidence.losses(point, along(secondSteps));
    for (int i = 0; i < point.length; i++) {
      curvature[i] =
          2 * (ahead[i] / steps[i] - second[i] / secondSteps[i]) / (steps[i] - secondSteps[i]);
      gradient[i] = ahead[i] / steps[i] - curvature[i] * steps[i] / 2;
      // Fisher's information, with which one step finds a lone normal variance or Poisson rate.
      double excess =
          switch (priors.get(i).form()) {
            case SD -> 2 * gradient[i] / (point[i] + OTHER_VARIANCES * widths[i]);
            case RATE -> gradient[i] / (point[i] + widths[i]);
            case MEAN -> 0;
          };
      expected[i] = Math.max(curvature[i] + excess, LEAST_CURVATURE * Math.abs(curvature[i]));
    }
  }

  /**
   * At half the cost, with one step in each coordinate. This stencil's curvature is carried over in
   * proportion to the outer products, as far as the move and the number of visits can explain that.
   */
  Stencil carriedTo(Evidence other, double[] there, double[] widths, double step) {
    Stencil next = new Stencil(other, there, Dense.scaled(step, widths));
    double growth = (double) Math.max(1, next.scores.visits) / (double) Math.max(1, scores.visits);
    for (int i = 0; i < point.length; i++) {
      double move = evidence.priors().get(i).isPositive() ? point[i] / there[i] : 1;
      double ratio = outer(i, i) > 0 ? next.outer(i, i) / outer(i, i) / growth : 1;
      ratio = Math.max(Math.min(1, move * move) / 2, Math.min(2 * Math.max(1, move * move), ratio));
      next.expected[i] = expected[i] * growth * ratio;
      next.gradient[i] = next.ahead[i] / next.steps[i] - next.expected[i] * next.steps[i] / 2;
    }
    return next;
  }

  private double outer(int i, int j) {
    return scores.comoment(i, j) / (steps[i] * steps[j]);
  }

  private double correlation(int i, int j) {
    double product = outer(i, i) * outer(j, j);
    return product > 0 ? outer(i, j) / Math.sqrt(product) : 0;
  }

  double[] gradient() {
    return gradient;
  }

  long visits() {
    return scores.visits;
  }

  /** For the search: positive definite, since the correlations of few visits are shrunk. */
  double[][] information() {
    double trust = (double) scores.visits / (double) (scores.visits + point.length);
    return matrix(
        expected, (i, j) -> trust * correlation(i, j) * Math.sqrt(expected[i] * expected[j]));
  }

  /** The measured diagonal, with the correlations of the outer products. */
  double[][] approximateHessian() {
    return matrix(
        curvature,
        (i, j) ->
            correlation(i, j) * Math.sqrt(Math.max(0, curvature[i]) * Math.max(0, curvature[j])));
  }

  /** From two more points for each pair of coordinates. The stencil must have been measured. */
  double[][] hessian() {
    List<double[]> points = new ArrayList<>();
    for (int i = 0; i < point.length; i++) {
      for (int j = 0; j < i; j++) {
        points.add(Evidence.moved(Evidence.moved(point, i, steps[i]), j, steps[j]));
        points.add(Evidence.moved(Evidence.moved(point, i, secondSteps[i]), j, secondSteps[j]));
      }
    }
    double[] losses = evidence.losses(point, points);
    return matrix(
        curvature,
        (i, j) -> {
          int at = i * (i - 1) + 2 * j;
          double one = (losses[at] - ahead[i] - ahead[j]) / (steps[i] * steps[j]);
          double other =
              (losses[at + 1] - second[i] - second[j]) / (secondSteps[i] * secondSteps[j]);
          return (one + other) / 2;
        });
  }

  private static double[][] matrix(double[] diagonal, ToDoubleBiFunction<Integer, Integer> below) {
    double[][] matrix = new double[diagonal.length][diagonal.length];
    for (int i = 0; i < diagonal.length; i++) {
      matrix[i][i] = diagonal[i];
      for (int j = 0; j < i; j++) {
        matrix[i][j] = below.applyAsDouble(i, j);
        matrix[j][i] = matrix[i][j];
      }
    }
    return matrix;
  }
}
