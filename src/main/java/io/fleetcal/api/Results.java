package io.fleetcal.api;

import io.fleetcal.InputException;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.Evaluation.Result;
import io.fleetcal.propagation.Method;
import java.util.List;
import java.util.Set;

/** The results of evaluating a {@link MeasurementModel}. A number that does not exist is NaN. */
public final class Results {
  private final Evaluation evaluation;
  private final Method method;

  /**
   * One output.
   *
   * @param low with {@code high}, the shortest coverage interval
   * @param dof the effective degrees of freedom, which may be infinite; NaN for Monte Carlo
   * @param pConform the probability of lying within the output's limits
   */
  public record Estimate(
      double value,
      double u,
      double low,
      double high,
      double symmetricLow,
      double symmetricHigh,
      double k,
      double dof,
      double pConform) {}

  /** One line of a budget. {@code share} is a fraction of the output's variance. */
  public record Contribution(
      String input, double u, double sensitivity, double contribution, double share) {}

  Results(Evaluation evaluation, Method method) {
    this.evaluation = evaluation;
    this.method = method;
  }

  public Estimate get(String output) {
    Result r = result(output);
    return new Estimate(
        r.estimate(),
        r.u(),
        r.low(),
        r.high(),
        r.symmetricLow(),
        r.symmetricHigh(),
        r.k(),
        r.dof(),
        r.pConform());
  }

  public double correlation(String a, String b) {
    if (!(result(a).u() > 0 && result(b).u() > 0)) {
      return Double.NaN;
    }
    return a.equals(b)
        ? 1
        : evaluation.correlations().stream()
            .filter(
                pair ->
                    pair.method() == method
                        && Set.of(a, b).equals(Set.of(pair.quantityA(), pair.quantityB())))
            .findFirst()
            .orElseThrow()
            .correlation();
  }

  /** The first-order budget, whichever the method. */
  public List<Contribution> budget(String output) {
    String name = result(output).quantity();
    return evaluation.budget().stream()
        .filter(line -> line.quantity().equals(name))
        .map(
            line ->
                new Contribution(
                    line.input(), line.u(), line.sensitivity(), line.contribution(), line.share()))
        .toList();
  }

  /** Whether Monte Carlo was run, and bore the GUM method's interval out (JCGM 101 8). */
  public boolean isGumValidated(String output) {
    return evaluation.gumValidity().getOrDefault(result(output).quantity(), false);
  }

  /** The number of draws; 0 for the GUM method. */
  public long draws() {
    return evaluation.draws();
  }

  /** What a careful reader should know, such as why a u does not exist. */
  public List<String> warnings() {
    return evaluation.messages();
  }

  private Result result(String output) {
    return evaluation.results().stream()
        .filter(result -> result.method() == method && result.quantity().equals(output))
        .findFirst()
        .orElseThrow(() -> new InputException("'" + output + "' is not one of the outputs."));
  }
}
