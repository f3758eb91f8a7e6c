package io.fleetcal.propagation;

import io.fleetcal.distribution.Quantity;
import io.fleetcal.distribution.Quantity.Part;
import java.util.List;

/**
 * The formula of Welch and Satterthwaite, 1/ν = Σ sᵢ²/νᵢ, where sᵢ is the share of the variance
 * that is due to input i (JCGM 100 G.4.1). Inputs whose u came from one sample count as one: a
 * paired set, correlated inputs with equal dof, and all that one estimated noise gives.
 */
final class EffectiveDof {
  /** A share of the variance below this is the rounding of a covariance of 0. */
  private static final double NEGLIGIBLE_SHARE = 1e-9;

  private double inverse;
  private double least = Double.POSITIVE_INFINITY;

  private EffectiveDof() {}

  /**
   * For one quantity of a row.
   *
   * @param terms each input's cᵢuᵢ over u
   * @param loadings the quantity's loadings over u, the dependent inputs' sources first
   */
  static double of(
      Model model, Measurement row, double[] terms, double[] loadings, Evaluation evaluation) {
    Dependence dependence = row.dependence();
    List<Quantity> inputs = row.inputs();
    EffectiveDof sum = new EffectiveDof();
    boolean[] isCounted = new boolean[terms.length];
    double[] inSet = new double[terms.length];
    for (int[] set : dependence.setsOfEqualDof(inputs)) {
      double share = 0;
      for (int a : set) {
        for (int b : set) {
          double r = dependence.matrix()[dependence.member(a)][dependence.member(b)];
          inSet[a] += a == b ? 0 : terms[a] * terms[b] * r;
        }
        share += terms[a] * terms[a] + inSet[a];
        isCounted[a] = true;
      }
      sum.add(share, inputs.get(set[0]).soleDof());
    }
    for (int[] set : dependence.sets()) {
      double share = 0;
      for (int i : set) {
        double scatter = terms[i] * inputs.get(i).ownFraction();
        share += scatter * scatter + dependence.covaried(i, terms[i], loadings);
      }
      sum.add(share, inputs.get(set[0]).parts().get(0).dof());
    }
    dependence.noises().forEach(noise -> sum.add(noise.share(loadings), noise.dof()));
    for (int i = 0; i < terms.length; i++) {
      if (terms[i] == 0 || dependence.isFitted(i)) {
        continue;
      }
      boolean isPaired = dependence.set(i) >= 0;
      boolean isApproximate =
          !isPaired
              && Math.abs(dependence.covaried(i, terms[i], loadings) - inSet[i]) > NEGLIGIBLE_SHARE;
      List<Part> parts = inputs.get(i).parts();
      for (Part part : parts.subList(isPaired ? 1 : 0, parts.size())) {
        double fraction = part.u() / inputs.get(i).u();
        sum.add(isCounted[i] ? 0 : terms[i] * terms[i] * (fraction * fraction), part.dof());
        if (isApproximate && part.u() > 0 && Double.isFinite(part.dof())) {
          evaluation.note(
              "The effective dof are approximate, since '"
                  + model.names().get(i)
                  + "' is correlated and has finite dof.");
        }
      }
    }
    return sum.value();
  }

  /** For a fitted input with these loadings, of unit length. */
  static double of(List<EstimatedNoise> noises, double[] loadings) {
    EffectiveDof sum = new EffectiveDof();
    noises.forEach(noise -> sum.add(noise.share(loadings), noise.dof()));
    return sum.value();
  }

  private void add(double share, double dof) {
    if (share > 0) {
      inverse += share * share / dof;
      least = Math.min(least, dof);
    }
  }

  /**
   * Independent inputs cannot give fewer dof than their least; correlated ones must not seem to.
   */
  private double value() {
    return Math.max(least, 1 / inverse);
  }
}
