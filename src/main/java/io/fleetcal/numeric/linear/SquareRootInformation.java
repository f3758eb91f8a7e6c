package io.fleetcal.numeric.linear;

import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.Vectors;
import java.util.Arrays;

/**
 * A Gaussian in square-root information form: its exponent is -1/2 sum d_i (U_i s - t_i)^2, with U
 * unit upper triangular. A weight d_i of 0 is a flat direction.
 *
 * <p>Rows enter by Givens rotations without square roots (Gentleman 1973). Normal equations would
 * square the condition number, and a covariance form cannot hold a flat prior.
 */
public final class SquareRootInformation {
  /** What cancels to this share of its terms is rounding, and determines no flat direction. */
  private static final double CANCELLED = 1e-12;

  private int size;
  private int stride;
  private double[] upper;
  private double[] weight;
  private double[] target;
  private double[] work;
  private int flat;
  private double squares;

  public SquareRootInformation(int capacity) {
    stride = capacity;
    upper = new double[capacity * capacity];
    weight = new double[capacity];
    target = new double[capacity];
    work = new double[capacity];
  }

  public int size() {
    return size;
  }

  /** The number of flat directions. */
  public int flat() {
    return flat;
  }

  /** The growth of the minimised sum of squares since the last {@link #copy}. */
  public double squares() {
    return squares;
  }

  public double weight(int slot) {
    return weight[slot];
  }

  public double upper(int row, int column) {
    return row == column ? 1 : upper[row * stride + column];
  }

  /** Adds an independent unknown of mean 0. */
  public void append(double itsWeight) {
    reserve(size + 1);
    for (int i = 0; i < size; i++) {
      upper[i * stride + size] = 0;
    }
    weight[size] = itsWeight;
    target[size] = 0;
    size++;
    flat += itsWeight == 0 ? 1 : 0;
  }

  private void reserve(int capacity) {
    if (capacity > stride) {
      int wider = capacity + 3 + capacity / 4;
      double[] moved = new double[wider * wider];
      for (int i = 0; i < size; i++) {
        System.arraycopy(upper, i * stride, moved, i * wider, size);
      }
      upper = moved;
      stride = wider;
      weight = Arrays.copyOf(weight, wider);
      target = Arrays.copyOf(target, wider);
      work = new double[wider];
    }
  }

  public void copy(SquareRootInformation other) {
    if (stride != other.stride) {
      stride = other.stride;
      upper = new double[stride * stride];
      weight = new double[stride];
      target = new double[stride];
      work = new double[stride];
    }
    size = other.size;
    flat = other.flat;
    squares = 0;
    System.arraycopy(other.upper, 0, upper, 0, size * stride);
    System.arraycopy(other.weight, 0, weight, 0, size);
    System.arraycopy(other.target, 0, target, 0, size);
  }

  /** Replaces a slot's row by an independent one of mean 0. For slot 0, that integrates it out. */
  public void reset(int slot, double itsWeight) {
    flat += (itsWeight == 0 ? 1 : 0) - (weight[slot] == 0 ? 1 : 0);
    Arrays.fill(upper, slot * stride, slot * stride + size, 0);
    weight[slot] = itsWeight;
    target[slot] = 0;
  }

  /** Learns that {@code row * s = value} with this variance. Spoils the row. */
  public void observe(double[] row, double value, double variance) {
    if (flat > 0) {
      observeAmongFlat(row, value, 1 / variance);
      return;
    }
    double[] u = upper;
    double y = value;
    // Carried as a variance, which only adds up, so that no slot waits for a division.
    double v = variance;
    double w = 1 / v;
    int n = size;
    for (int i = 0; i < n; i++) {
      double lead = row[i];
      if (lead == 0) {
        continue;
      }
      double share = lead / weight[i];
      double earlier = v;
      weight[i] += w * lead * lead;
      v += share * lead;
      w = 1 / v;
      double keep = earlier * w;
      double gain = share * w;
      for (int k = i + 1, at = i * stride; k < n; k++) {
        double x = row[k];
        double old = u[at + k];
        row[k] = x - lead * old;
        u[at + k] = keep * old + gain * x;
      }
      double t = target[i];
      target[i] = keep * t + gain * y;
      y -= lead * t;
    }
    squares += w * y * y;
  }

  /** The same rotations, which end at the first flat direction that the row determines. */
  private void observeAmongFlat(double[] row, double value, double precision) {
    double y = value;
    double w = precision;
    for (int k = 0; k < size; k++) {
      work[k] = Math.abs(row[k]);
    }
    for (int i = 0; i < size; i++) {
      double lead = row[i];
      double before = weight[i];
      if (lead == 0 || (before == 0 && Math.abs(lead) <= CANCELLED * work[i])) {
        continue;
      }
      weight[i] += w * lead * lead;
      double keep = before / weight[i];
      double gain = w * lead / weight[i];
      rotateGuarded(i, row, keep, gain);
      double t = target[i];
      target[i] = keep * t + gain * y;
      y -= lead * t;
      w *= keep;
      if (before == 0) {
        flat--;
        return;
      }
    }
    squares += w * y * y;
  }

  /** The rotation, keeping rounding out of the flat columns; {@code work} sums their terms. */
  private void rotateGuarded(int i, double[] row, double keep, double gain) {
    int at = i * stride;
    for (int k = i + 1; k < size; k++) {
      double x = weight[k] == 0 && Math.abs(row[k]) <= CANCELLED * work[k] ? 0 : row[k];
      double old = upper[at + k];
      work[k] += Math.abs(row[i] * old);
      row[k] = x - row[i] * old;
      upper[at + k] = sum(keep * old, gain * x, k);
    }
  }

  private double sum(double a, double b, int column) {
    double sum = a + b;
    return weight[column] == 0 && Math.abs(sum) <= CANCELLED * Math.abs(a) ? 0 : sum;
  }

  /**
   * Adds a change of variance {@code 1/precision} to one slot; a precision of 0 forgets it. The
   * change is eliminated as one more unknown. Its equation is left in {@code change} for smoothing:
   * it equals {@code change[size] - change * s}.
   *
   * @return the precision of that equation
   */
  public double addProcessNoise(int slot, double precision, double[] change) {
    for (int i = 0; i <= slot; i++) {
      work[i] = upper(i, slot);
    }
    return eliminate(slot, precision, change);
  }

  /**
   * Takes the covariance of a mixture with another Gaussian: (1 − share)·P + share·P′ + share·(1 −
   * share)·dd′. Each term is added as process noise along one direction, so nothing is subtracted.
   */
  public void mix(SquareRootInformation other, double share, double[] distance, double[] change) {
    Vectors.divide(weight, 1 - share, weight, size);
    weight[0] = 1;
    double[] direction = new double[size];
    for (int j = 1; j < size; j++) {
      if (other.weight[j] > 0) {
        direction[j] = 1;
        for (int i = j - 1; i > 0; i--) {
          direction[i] = -other.offDiagonal(i, direction, j + 1);
        }
        addProcessNoise(direction, j, other.weight[j] / share, change);
      }
    }
    addProcessNoise(distance, size - 1, 1 / (share * (1 - share)), change);
  }

  private void addProcessNoise(double[] direction, int last, double precision, double[] change) {
    work[0] = 0;
    for (int i = 1; i <= last; i++) {
      work[i] = direction[i] + offDiagonal(i, direction, last + 1);
    }
    eliminate(last, precision, change);
  }

  /** {@code work} holds U times the change's direction, up to the last row that is not 0. */
  private double eliminate(int last, double precision, double[] change) {
    int n = size;
    Arrays.fill(change, 0, n + 1, 0);
    double pivot = precision;
    for (int i = last; i >= 0; i--) {
      double lead = -work[i];
      double before = weight[i];
      if (lead == 0 || before == 0) {
        continue;
      }
      double after = pivot + before * lead * lead;
      double keep = pivot / after;
      double gain = before * lead / after;
      int at = i * stride;
      change[i] = gain;
      for (int k = i + 1; k < n; k++) {
        double x = upper[at + k];
        upper[at + k] = flat == 0 ? x - lead * change[k] : sum(x, -lead * change[k], k);
        change[k] = keep * change[k] + gain * x;
      }
      double t = target[i];
      target[i] = t - lead * change[n];
      change[n] = keep * change[n] + gain * t;
      if (pivot == 0) {
        reset(i, 0);
      } else {
        weight[i] = before * keep;
      }
      pivot = after;
    }
    return pivot;
  }

  /** Moves the origin of the unknowns by {@code step}. */
  public void shift(double[] step) {
    for (int i = 0; i < size; i++) {
      target[i] = weight[i] == 0 ? 0 : target[i] - rowTimes(i, step);
    }
  }

  /** Row i of U times s. */
  double rowTimes(int i, double[] s) {
    return s[i] + offDiagonal(i, s, size);
  }

  /** The same over the slots after i and before {@code end}. */
  private double offDiagonal(int i, double[] s, int end) {
    double sum = 0;
    for (int k = i + 1, at = i * stride; k < end; k++) {
      sum += upper[at + k] * s[k];
    }
    return sum;
  }

  /** The mean of the slots before {@code end}, given those from it on. A flat slot stays at 0. */
  public void solve(double[] s, int end) {
    for (int i = end - 1; i >= 0; i--) {
      s[i] = weight[i] == 0 ? 0 : target[i] - offDiagonal(i, s, size);
    }
  }

  /** The squared Mahalanobis distance of the origin from the mean. */
  public double misfit() {
    double sum = 0;
    for (int i = 0; i < size; i++) {
      sum += weight[i] * target[i] * target[i];
    }
    return sum;
  }

  /** The squared Mahalanobis length of a step in the slots from 1 to before {@code end}. */
  public double length(double[] step, int end) {
    double sum = 0;
    for (int i = 1; i < end; i++) {
      double z = rowTimes(i, step);
      sum += weight[i] * z * z;
    }
    return sum;
  }

  /**
   * Rewrites {@code a * s} in terms of the independent {@code U_i s} for i before {@code end}; the
   * later entries are then its regression on those slots.
   */
  public void whiten(double[] a, int end) {
    for (int i = 0; i < end; i++) {
      double lead = a[i];
      if (lead != 0) {
        for (int k = i + 1, at = i * stride; k < size; k++) {
          a[k] = flat == 0 ? a[k] - lead * upper[at + k] : sum(a[k], -lead * upper[at + k], k);
        }
      }
    }
  }

  /** The variance of {@code a * s}, infinite if it is undetermined. Spoils {@code a}. */
  public double variance(double[] a) {
    whiten(a, size);
    double sum = 0;
    for (int i = 0; i < size; i++) {
      sum += a[i] == 0 ? 0 : a[i] * a[i] / weight[i];
    }
    return sum;
  }

  /** The sd of each {@code U_i s}; 0 for a flat one. */
  public double[] sds() {
    double[] sds = new double[size];
    for (int i = 0; i < size; i++) {
      sds[i] = weight[i] == 0 ? 0 : 1 / Math.sqrt(weight[i]);
    }
    return sds;
  }

  /** Turns a whitened combination into its covariance with each slot from {@code start} on. */
  public void covariances(double[] whitened, int start) {
    for (int i = size - 1; i >= start; i--) {
      double own = weight[i] == 0 ? 0 : whitened[i] / weight[i];
      whitened[i] = own - offDiagonal(i, whitened, size);
    }
  }

  /**
   * Leaves row i of another's U in {@code a}, from place i on and {@link #whiten whitened}, and
   * gives its variance. {@code variances} holds the inverse of each weight, or 0 where that is 0.
   */
  double whitenRow(SquareRootInformation other, int i, double[] variances, double[] a) {
    a[i] = 1;
    for (int k = i + 1; k < size; k++) {
      a[k] = other.upper[i * other.stride + k] - upper[i * stride + k];
    }
    double variance = variances[i];
    for (int j = i + 1; j < size; j++) {
      double lead = a[j];
      if (lead != 0 && variances[j] != 0) {
        variance += lead * lead * variances[j];
        for (int k = j + 1, at = j * stride; k < size; k++) {
          a[k] -= lead * upper[at + k];
        }
      }
    }
    return variance;
  }

  /** Writes all but slot 0, which between visits holds nothing. */
  public void pack(Packer out) {
    for (int i = 1; i < size; i++) {
      out.number(weight[i]).number(target[i]).numbers(upper, i * stride + i + 1, size - i - 1);
    }
  }

  /** Reads what {@link #pack} wrote, into a Gaussian of the same size. */
  public void unpack(Unpacker in) {
    flat = 0;
    for (int i = 1; i < size; i++) {
      weight[i] = in.number();
      target[i] = in.number();
      in.numbers(upper, i * stride + i + 1, size - i - 1);
      flat += weight[i] == 0 ? 1 : 0;
    }
  }
}
