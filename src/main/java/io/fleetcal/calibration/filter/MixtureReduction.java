package io.fleetcal.calibration.filter;

import io.fleetcal.numeric.LogProduct;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/**
 * Keeps a mixture small by merging components into the Gaussian of their moments, first those whose
 * merging loses least (Runnalls 2007, IEEE Trans. Aerosp. Electron. Syst. 43, 989).
 */
final class MixtureReduction {
  /** Enough for two odd visits in a row, each a shock or a blunder, and a spare pair. */
  private static final int MOST_COMPONENTS = 6;

  /** In nats. Below it a merger changes no probability in its third digit, so it is always made. */
  private static final double NEGLIGIBLE_LOSS = 2e-3;

  /** A component of less than this log weight, 1e-9, is dropped. */
  private static final double LEAST_LOG_WEIGHT = -21;

  private MixtureReduction() {}

  /** The weights sum to 1, and come in falling order, as they also leave. */
  static List<Hypothesis> reduce(List<Hypothesis> hypotheses) {
    if (hypotheses.size() == 1) {
      return hypotheses;
    }
    List<Hypothesis> kept = new ArrayList<>(hypotheses);
    // Each pair's loss is kept until one of the two is merged; 0 stands for not yet known.
    double[][] losses = Dense.matrix(kept.size(), kept.size());
    for (int i = 0; i < losses.length; i++) {
      kept.get(i).place = i;
    }
    for (int light = kept.size() - 1; light > 0; light--) {
      if (kept.get(light).logWeight() < LEAST_LOG_WEIGHT) {
        kept.remove(light).filter.release();
      } else {
        mergeCheapest(kept, losses, light, light, NEGLIGIBLE_LOSS);
      }
    }
    while (kept.size() > MOST_COMPONENTS) {
      if (!mergeCheapest(kept, losses, 1, kept.size() - 1, Double.MAX_VALUE)) {
        kept.remove(kept.size() - 1).filter.release();
      }
    }
    kept.sort(Comparator.comparingDouble(each -> -each.logWeight()));
    return kept;
  }

  /**
   * Merges one of the components from first to last into an earlier one, if that loses little
   * enough.
   */
  private static boolean mergeCheapest(
      List<Hypothesis> kept, double[][] losses, int first, int last, double tolerance) {
    double least = tolerance;
    int into = -1;
    int from = -1;
    for (int j = first; j <= last; j++) {
      double[] known = losses[kept.get(j).place];
      for (int i = 0; i < j; i++) {
        int place = kept.get(i).place;
        known[place] = known[place] == 0 ? loss(kept.get(i), kept.get(j)) : known[place];
        double loss = known[place];
        if (loss < least) {
          least = loss;
          into = i;
          from = j;
        }
      }
    }
    if (into < 0) {
      return false;
    }
    Hypothesis heavy = kept.get(into);
    Hypothesis light = kept.remove(from);
    for (int i = 0; i < losses.length; i++) {
      losses[heavy.place][i] = 0;
      losses[i][heavy.place] = 0;
    }
    double total = Dense.logSumExp(new double[] {heavy.logWeight(), light.logWeight()});
    double share = share(heavy, light);
    heavy.filter.merge(light.filter, share, FastMath.exp(light.logWeight() - total));
    heavy.logRatio =
        heavy.logRatio == 0 && light.logRatio == 0 ? 0 : total - heavy.filter.logWeight;
    light.filter.release();
    return true;
  }

  /** It is the filter's Gaussians that are merged, so their weights under the stand-ins count. */
  private static double share(Hypothesis heavy, Hypothesis light) {
    return 1 / (1 + FastMath.exp(heavy.filter.logWeight - light.filter.logWeight));
  }

  /**
   * Runnalls's bound on the divergence, with each covariance taken as its conditional variances. It
   * is NaN or infinite for states that differ in what is exact or flat, which cannot be merged.
   */
  private static double loss(Hypothesis heavy, Hypothesis light) {
    FilterState first = heavy.filter.state();
    FilterState second = light.filter.state();
    double share = share(heavy, light);
    if (!Arrays.equals(first.exact, second.exact) || !(share > 0 && share < 1)) {
      return Double.NaN;
    }
    LogProduct merged = new LogProduct();
    LogProduct ratios = new LogProduct();
    int size = first.information.size();
    for (int i = 1; i < size; i++) {
      double ratio =
          first.information.weight(i) == second.information.weight(i)
              ? 1
              : first.information.weight(i) / second.information.weight(i);
      merged.times(1 - share + share * ratio);
      ratios.times(ratio);
    }
    double[] distance = first.distanceTo(second);
    double length =
        1
            / ((1 - share) / first.information.length(distance, size)
                + share / second.information.length(distance, size));
    merged.times(1 + share * (1 - share) * length);
    return (FastMath.exp(heavy.logWeight()) + FastMath.exp(light.logWeight()))
        * (merged.log() - share * ratios.log())
        / 2;
  }
}
