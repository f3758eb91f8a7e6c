package io.fleetcal.numeric.linear;

import io.fleetcal.numeric.LogProduct;
import java.util.Arrays;

/**
 * What observations taught, from the Gaussians before and after them. With P and P₊ their
 * covariances and d the move of the mean, the Kullback-Leibler divergence is (tr(P⁻¹P₊) − n +
 * d′P⁻¹d + log(|P|/|P₊|))/2. The same pass gives, on some chosen slots, the score s = P⁻¹d of a
 * jump and its information J = P⁻¹ − P⁻¹P₊P⁻¹.
 *
 * <p>Slot 0 and the flat directions are left out. It is for one thread, and reuses its arrays.
 */
public final class InformationGain {
  private final int[] slots;
  private final double[] scores;

  /** P⁻¹ on the chosen slots: the lower triangle, row after row. */
  private final double[] priorInformation;

  /** The chosen columns of P⁻¹, each in terms of the independent rows of the Gaussian after. */
  private double[][] whitened = {};

  /** The variances of those rows; 0 for a flat one. */
  private double[] variances = {};

  private double[] row = {};
  private double logDeterminantRatio;
  private double nats;

  /** The chosen slots are in rising order. */
  public InformationGain(int[] slots) {
    this.slots = slots;
    scores = new double[slots.length];
    priorInformation = new double[slots.length * slots.length];
  }

  public void compare(SquareRootInformation before, SquareRootInformation after, double[] move) {
    int size = after.size();
    clear(size);
    LogProduct ratio = new LogProduct();
    for (int i = 1; i < size; i++) {
      double weight = after.weight(i);
      variances[i] = weight == 0 ? 0 : 1 / weight;
      if (weight != 0) {
        ratio.times(before.weight(i) == 0 ? weight : weight / before.weight(i));
      }
    }
    double sum = 0;
    for (int i = 1; i < size; i++) {
      double weight = before.weight(i);
      if (weight != 0) {
        double moved = before.rowTimes(i, move);
        double variance = after.whitenRow(before, i, variances, row);
        sum += weight * (variance + moved * moved) - 1;
        addToChosen(before, i, moved);
      }
    }
    logDeterminantRatio = ratio.log();
    nats = (sum + logDeterminantRatio) / 2;
  }

  private void clear(int size) {
    if (row.length != size) {
      row = new double[size];
      variances = new double[size];
      whitened = Dense.matrix(slots.length, size);
    }
    for (double[] column : whitened) {
      Arrays.fill(column, 0);
    }
    Arrays.fill(scores, 0);
    Arrays.fill(priorInformation, 0);
  }

  /** P⁻¹ is the sum of dᵢUᵢ′Uᵢ over the rows i; this adds one term. */
  private void addToChosen(SquareRootInformation before, int i, double moved) {
    for (int j = slots.length - 1; j >= 0 && slots[j] >= i; j--) {
      double share = before.weight(i) * before.upper(i, slots[j]);
      scores[j] += share * moved;
      double[] column = whitened[j];
      for (int k = i; k < column.length; k++) {
        column[k] += share * row[k];
      }
      for (int k = j; k >= 0 && slots[k] >= i; k--) {
        priorInformation[j * slots.length + k] += share * before.upper(i, slots[k]);
      }
    }
  }

  /** The divergence of the Gaussian after from the one before. */
  public double nats() {
    return nats;
  }

  /** log(|P|/|P₊|), in which a direction that was flat had a variance of 1. */
  public double logDeterminantRatio() {
    return logDeterminantRatio;
  }

  /** The number of chosen slots. */
  public int chosen() {
    return slots.length;
  }

  /** s at a place among the chosen slots. */
  public double score(int j) {
    return scores[j];
  }

  /** P⁻¹ at two such places, with k ≤ j. */
  public double priorInformation(int j, int k) {
    return priorInformation[j * slots.length + k];
  }

  /** J, likewise. */
  public double information(int j, int k) {
    double[] first = whitened[j];
    double[] second = whitened[k];
    double sum = 0;
    for (int i = 1; i < first.length; i++) {
      sum += first[i] * variances[i] * second[i];
    }
    return priorInformation(j, k) - sum;
  }
}
