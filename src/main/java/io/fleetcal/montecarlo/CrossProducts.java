package io.fleetcal.montecarlo;

import java.io.Serializable;

/** The correlations between several rows, each of which has its own {@link Summary}. */
public final class CrossProducts implements Serializable {
  private static final long serialVersionUID = 1L;

  private final int rows;
  private final int width;
  private final ExactSum[] products;

  /** For rows of {@code width} quantities each. */
  public CrossProducts(int rows, int width) {
    this.rows = rows;
    this.width = width;
    this.products = Summary.exactSums(rows * (rows - 1) / 2 * width * width);
  }

  /** Adds a block, as the deviations that each row's summary left when it accepted it. */
  public void accept(double[][][] deviations, int n) {
    int place = 0;
    for (int later = 1; later < rows; later++) {
      for (int earlier = 0; earlier < later; earlier++) {
        for (int a = 0; a < width; a++) {
          for (int b = 0; b < width; b++) {
            products[place++].add(Sums.ofProducts(deviations[earlier][a], deviations[later][b], n));
          }
        }
      }
    }
  }

  public void combine(CrossProducts other) {
    for (int i = 0; i < products.length; i++) {
      products[i].combine(other.products[i]);
    }
  }

  /** Of quantity a in an earlier row and b in a later one; NaN if either u is 0. */
  public double correlation(Summary[] summaries, int earlier, int a, int later, int b) {
    Summary first = summaries[earlier];
    Summary second = summaries[later];
    double sum = products[((later * (later - 1) / 2 + earlier) * width + a) * width + b].value();
    // An invalid draw adds nothing to the sum.
    double draws = Math.min(first.draws(), second.draws());
    double covariance =
        (sum - draws * first.meanDeviation(a) * second.meanDeviation(b)) / (draws - 1);
    return Summary.correlation(covariance, first, a, second, b);
  }
}
