package io.fleetcal.propagation;

import io.fleetcal.distribution.Quantity;
import io.fleetcal.distribution.Quantity.Part;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.propagation.Evaluation.BudgetLine;
import java.util.List;

/**
 * Shares a quantity's variance out among the elementary inputs, and finds its effective degrees of
 * freedom: 1/ν = Σ sᵢ²/νᵢ, where sᵢ = (cᵢ uᵢ/u)² is the share of input i (JCGM 100 G.4.1).
 */
final class Budget {
  /** A share of the variance below this is the rounding of a covariance of 0. */
  private static final double NEGLIGIBLE_SHARE = 1e-9;

  private Budget() {}

  /**
   * Adds the budget to the evaluation, and gives the effective degrees of freedom by the formula of
   * Welch and Satterthwaite (JCGM 100 G.4.1), in which a paired set counts as one input.
   *
   * @param loadings the quantity's loadings over u, the dependent inputs' sources first
   */
  static double write(
      Model model,
      Measurement row,
      Reported quantity,
      double[] gradient,
      double[] loadings,
      double u,
      Evaluation evaluation) {
    Dependence dependence = row.dependence();
    double[] setShares = new double[dependence.sets().size()];
    double inverseDof = 0;
    double leastDof = Double.POSITIVE_INFINITY;
    for (int i = 0; i < gradient.length; i++) {
      if (!quantity.uses().test(i)) {
        continue;
      }
      Quantity input = row.inputs().get(i);
      int member = dependence.member(i);
      int set = member < 0 ? -1 : dependence.set(i);
      double term = input.isExact() ? 0 : gradient[i] * input.u() / u;
      // Half of each covariance term that the input takes part in.
      double covaried =
          member < 0 ? 0 : term * (Vectors.dot(dependence.factor()[member], loadings) - term);
      List<Part> parts = input.parts();
      for (int p = 0; p < parts.size(); p++) {
        Part part = parts.get(p);
        if (p == 0 && part.u() == 0 && parts.size() > 1) {
          continue;
        }
        double fraction = part.u() == 0 ? 0 : (part.u() / input.u()) * (part.u() / input.u());
        double own = term * term * fraction;
        double share = own + covaried * (set < 0 ? fraction : p == 0 ? 1 : 0);
        if (set >= 0 && p == 0) {
          setShares[set] += share;
        } else if (own > 0) {
          inverseDof += own * own / part.dof();
        }
        leastDof = own > 0 ? Math.min(leastDof, part.dof()) : leastDof;
        String name = model.names().get(i);
        evaluation.budget.add(
            new BudgetLine(
                quantity.name(),
                p == 0 ? name : name + "." + part.name(),
                p == 0 ? input.estimate() : 0,
                part.u(),
                part.distribution().name(),
                part.dof(),
                gradient[i],
                part.u() == 0 ? 0 : gradient[i] * part.u(),
                u > 0 ? share : Double.NaN));
        if (u > 0
            && set < 0
            && Math.abs(covaried) > NEGLIGIBLE_SHARE
            && own > 0
            && Double.isFinite(part.dof())) {
          evaluation.note(
              "The effective dof are approximate, since '"
                  + name
                  + "' is correlated and has finite dof.");
        }
      }
    }
    for (int set = 0; set < setShares.length; set++) {
      double dof = row.inputs().get(dependence.sets().get(set)[0]).parts().get(0).dof();
      inverseDof += setShares[set] * setShares[set] / dof;
    }
    // Independent inputs cannot give fewer dof than their least; correlated ones must not seem to.
    return u > 0 ? Math.max(leastDof, 1 / inverseDof) : Double.POSITIVE_INFINITY;
  }
}
