package io.fleetcal.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.distribution.Columns;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Evaluation.Status;
import io.fleetcal.propagation.Method;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/** One evaluation of a job file, without Spark. */
record Answer(Evaluation evaluation) {
  /** With 5 standard errors, a sound check fails for under one seed in a million. */
  private static final double ERRORS = 5;

  static EvaluateSpec config(String yaml) {
    String draws = yaml.contains("draws:") ? "" : "draws: 40000\n";
    return EvaluateSpec.read(JobFile.parse("output: out\n" + draws + yaml, "file:/job.yaml"));
  }

  static Engine engine(EvaluateSpec config) {
    return new Engine(config.model(), config.options(), config.update());
  }

  static Answer to(String yaml) {
    EvaluateSpec config = config(yaml);
    var row = config.model().measurement("1", null, Columns.NONE);
    return new Answer(engine(config).evaluate(List.of(row)).get(0));
  }

  Result result(Method method, String quantity) {
    List<Result> results =
        evaluation.results().stream()
            .filter(result -> result.method() == method && result.quantity().equals(quantity))
            .toList();
    assertThat(results).as("%s of %s; %s", method, quantity, evaluation.messages()).hasSize(1);
    return results.get(0);
  }

  Result drawn(String quantity) {
    return result(Method.MONTE_CARLO, quantity);
  }

  /** The stated Monte Carlo error must be honest, and small. */
  Answer has(String quantity, double mean, double u) {
    Result result = drawn(quantity);
    assertThat(result.mcError()).as("error of %s", quantity).isLessThan(u / 25);
    double room = ERRORS * result.mcError();
    assertThat(result.estimate()).as(quantity).isCloseTo(mean, within(room));
    assertThat(result.u()).as("u of %s", quantity).isCloseTo(u, within(1.5 * room));
    return this;
  }

  Answer has(String quantity, Moments moments) {
    return has(quantity, moments.mean(), moments.sd());
  }

  double correlation(Method method, String a, String b) {
    return evaluation.correlations().stream()
        .filter(c -> c.method() == method && c.quantityA().equals(a) && c.quantityB().equals(b))
        .findFirst()
        .orElseThrow()
        .correlation();
  }

  String failure() {
    assertThat(evaluation.status()).as("%s", evaluation.results()).isEqualTo(Status.FAILED);
    assertThat(evaluation.results()).isEmpty();
    return String.join(" ", evaluation.messages());
  }

  /** The integral, mean and sd of a density, by the midpoint rule. */
  record Moments(double mass, double mean, double sd) {
    static Moments of(DoubleUnaryOperator density, double from, double to) {
      int cells = 200_000;
      double width = (to - from) / cells;
      double[] sums = new double[3];
      for (int i = 0; i < cells; i++) {
        double x = (i + 0.5) * width;
        double mass = density.applyAsDouble(from + x) * width;
        sums[0] += mass;
        sums[1] += mass * x;
        sums[2] += mass * x * x;
      }
      double mean = sums[1] / sums[0];
      return new Moments(sums[0], from + mean, Math.sqrt(sums[2] / sums[0] - mean * mean));
    }
  }

  static double normal(double x, double mean, double sd) {
    return Math.exp(-Math.pow((x - mean) / sd, 2) / 2) / (sd * Math.sqrt(2 * Math.PI));
  }
}
