package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Bounds, without the records, how far stale linearisations have left the estimate from the joint
 * posterior's mode, in units of u.
 *
 * <p>A record linearised at a distance D from today's estimate has its derivative by a wrong by
 * {@code sum_b H_ab D_b}, and its residual wrong by half of that times {@code D_a}. So for each
 * pair (a, b) this keeps the sums over records of {@code h^2}, {@code h^2 D_b} and {@code h^2
 * D_b^2}, with {@code h = H_ab/sd}, and moves their origin at each correction. Here a is a
 * parameter or the reference, in units of its certified u, and b a parameter or a certificate's
 * latent error.
 */
final class LinearisationBound {
  /** A reference has several latent errors, whose moves may add. */
  private static final double LATENTS_TOGETHER = Math.sqrt(2);

  private final CompiledType model;
  private final int[] nonlinear;
  private final int reference;
  private final int firstLatent;
  private final int width;

  /** For each slot: the least and greatest D, then the three sums for each a. */
  private double[] sums = new double[0];

  /** For each slot and a: the sum of h^2 over the visit at hand. */
  private double[] visit = new double[0];

  private int size;

  LinearisationBound(CompiledType model, int firstLatent) {
    this.model = model;
    this.firstLatent = firstLatent;
    this.nonlinear = model.nonlinearUnknowns();
    this.reference = model.parameters();
    this.width = nonlinear.length == 0 ? 0 : 2 + 3 * nonlinear.length;
  }

  void grow(int slots) {
    size = slots;
    sums = Arrays.copyOf(sums, slots * width);
    visit = new double[slots * nonlinear.length];
  }

  void copy(LinearisationBound other) {
    System.arraycopy(other.sums, 0, sums, 0, sums.length);
  }

  void beginVisit() {
    Arrays.fill(visit, 0);
  }

  /** Takes in one record's second derivatives, which stand in {@code results}. */
  void accept(double[] results, double precision, ReferenceError error) {
    int[] pairs = model.secondDerivativeTerms();
    for (int pair = 0; pair < pairs.length; pair += 3) {
      int row = pairs[pair];
      int b = pairs[pair + 1];
      double h = results[pairs[pair + 2]];
      double weight = h * h * precision * (nonlinear[row] == reference ? error.variance() : 1);
      if (b != reference) {
        visit[StateLayout.slotOf(b) * nonlinear.length + row] += weight;
        continue;
      }
      for (int i = 0; i < error.terms; i++) {
        visit[error.slots[i] * nonlinear.length + row] +=
            weight * error.loadings[i] * error.loadings[i];
      }
    }
  }

  /** The estimate has moved away from all linearisations. Parameters stand in their slots. */
  void move(double[] correction) {
    beginVisit();
    endVisit(correction, correction);
  }

  /**
   * Adds the visit at hand. The estimate has left the earlier visits' linearisations by a further
   * {@code correction}, and this one's by {@code step}.
   */
  void endVisit(double[] correction, double[] step) {
    for (int slot = 1; slot < size && width > 0; slot++) {
      int at = slot * width;
      double c = correction[slot];
      double d = step[slot];
      boolean wasUsed = false;
      boolean isVisited = false;
      for (int row = 0, k = at + 2; row < nonlinear.length; row++, k += 3) {
        if (sums[k] != 0) {
          wasUsed = true;
          sums[k + 2] += c * (2 * sums[k + 1] + c * sums[k]);
          sums[k + 1] += c * sums[k];
        }
        double weight = visit[slot * nonlinear.length + row];
        if (weight != 0) {
          isVisited = true;
          sums[k] += weight;
          sums[k + 1] += weight * d;
          sums[k + 2] += weight * d * d;
        }
      }
      if (wasUsed) {
        sums[at] += c;
        sums[at + 1] += c;
      }
      if (isVisited) {
        sums[at] = Math.min(d, sums[at]);
        sums[at + 1] = Math.max(d, sums[at + 1]);
      }
    }
  }

  private boolean isUsed(int slot) {
    for (int k = slot * width + 2; k < (slot + 1) * width; k += 3) {
      if (sums[k] != 0) {
        return true;
      }
    }
    return false;
  }

  /** The bound for the visit at hand alone. {@code spread} is the sd of each nonlinear a. */
  double visitError(double[] step, double[] spread) {
    return bound(step, spread, 1);
  }

  /** The bound for all visits, whose residuals have this rms in units of their sd. */
  double error(double[] spread, double residual) {
    return bound(null, spread, residual);
  }

  /** With a step, for the visit at hand; without, for all visits. */
  private double bound(double @Nullable [] step, double[] spread, double residual) {
    int[] pairs = model.secondDerivativeTerms();
    double bound = 0;
    for (int pair = 0; pair < pairs.length; pair += 3) {
      int row = pairs[pair];
      int b = pairs[pair + 1];
      double squares = b == reference ? 0 : squares(StateLayout.slotOf(b), row, step);
      for (int slot = firstLatent; b == reference && slot < size; slot++) {
        squares += squares(slot, row, step);
      }
      double slopeError =
          squares > 0 ? (b == reference ? LATENTS_TOGETHER : 1) * Math.sqrt(squares) : 0;
      double move =
          nonlinear[row] == reference
              ? LATENTS_TOGETHER * farthestLatent(step)
              : distance(StateLayout.slotOf(nonlinear[row]), step);
      bound += slopeError * (move / 2 + residual * spread[row]);
    }
    return bound;
  }

  /** The sum of h^2 D^2 for a slot and an a. */
  private double squares(int slot, int row, double @Nullable [] step) {
    return step != null
        ? visit[slot * nonlinear.length + row] * step[slot] * step[slot]
        : sums[slot * width + 4 + 3 * row];
  }

  private double farthestLatent(double @Nullable [] step) {
    double farthest = 0;
    for (int slot = firstLatent; slot < size; slot++) {
      double move = distance(slot, step);
      farthest = move > farthest ? move : farthest;
    }
    return farthest;
  }

  private double distance(int slot, double @Nullable [] step) {
    if (step != null) {
      return Math.abs(step[slot]);
    }
    double below = -sums[slot * width];
    double above = sums[slot * width + 1];
    return below > above ? below : above;
  }

  /**
   * The root sum of squares over the records of a second derivative, in units of their noise. Both
   * a and b are places among the nonlinear unknowns.
   */
  double secondDerivativeNorm(int a, int b) {
    if (nonlinear[b] != reference) {
      return Math.sqrt(sums[StateLayout.slotOf(nonlinear[b]) * width + 2 + 3 * a]);
    }
    double ofLatents = 0;
    for (int slot = firstLatent; slot < size; slot++) {
      ofLatents += sums[slot * width + 2 + 3 * a];
    }
    return Math.sqrt(ofLatents);
  }

  /** Leaves out the slots that enter no second derivative, which are most. */
  void pack(Packer out) {
    for (int slot = 1; slot < size && width > 0; slot++) {
      out.flag(isUsed(slot)).numbers(sums, slot * width, isUsed(slot) ? width : 0);
    }
  }

  void unpack(Unpacker in) {
    for (int slot = 1; slot < size && width > 0; slot++) {
      in.numbers(sums, slot * width, in.flag() ? width : 0);
    }
  }
}
