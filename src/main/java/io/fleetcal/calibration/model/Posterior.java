package io.fleetcal.calibration.model;

import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.LowerTriangular;
import io.fleetcal.units.Times;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/**
 * The Gaussian posterior of one instrument's parameters and drift rates at one time. A combination
 * of them is given by its gradient, which may be longer than their number.
 */
public final class Posterior {
  /** What cancels to this share of its terms is taken as zero. */
  private static final double CANCELLED = 1e-9;

  /** A part of a mixture with less weight than this is reached by no interval. */
  public static final double SLIGHT_WEIGHT = 1e-3;

  private final long time;
  private final double[] mean;

  /** For each quantity, its sd from each of some independent unit normals. */
  private final double[][] root;

  /** For each quantity, its derivative by each direction that nothing has determined. */
  private final double[][] flat;

  private final List<String> sources;
  private final double[][] sensitivities;
  private final int[] rates;
  private final double[] walks;

  /** Whether it has only the mean and covariance of a posterior that is not Gaussian. */
  final boolean isMatched;

  public Posterior(
      long time,
      double[] mean,
      double[][] root,
      double[][] flat,
      List<String> sources,
      double[][] sensitivities,
      int[] rates,
      double[] walks,
      boolean isMatched) {
    this.isMatched = isMatched;
    this.time = time;
    this.mean = mean;
    this.root = root;
    this.flat = flat;
    this.sources = sources;
    this.sensitivities = sensitivities;
    this.rates = rates;
    this.walks = walks;
  }

  /** Of the last visit; with none, of the priors, which may be {@link Times#NONE}. */
  public long time() {
    return time;
  }

  public double[] mean() {
    return mean;
  }

  public double[][] root() {
    return root;
  }

  public double[][] covariance() {
    double[][] covariance = new double[root.length][];
    Arrays.setAll(
        covariance,
        i -> Arrays.stream(root).mapToDouble(row -> Vectors.dot(root[i], row)).toArray());
    return covariance;
  }

  /** The keys of the certificates' errors that it has used. */
  public List<String> sources() {
    return sources;
  }

  /** Whether time changes it. */
  public boolean moves() {
    for (int i = 0; i < rates.length; i++) {
      if (rates[i] >= 0 || walks[i] > 0) {
        return true;
      }
    }
    return false;
  }

  /** The prediction for a later time. For an earlier one it is this posterior. */
  public Posterior at(long later) {
    if (time == Times.NONE) {
      return new Posterior(
          later, mean, root, flat, sources, sensitivities, rates, walks, isMatched);
    }
    if (later <= time) {
      return this;
    }
    double years = Times.years(time, later);
    return new Posterior(
        later,
        meanAfter(years),
        widened(drifted(root, years, 0), Dense.scaled(Math.sqrt(years), walks)),
        drifted(flat, years, CANCELLED),
        sources,
        drifted(sensitivities, years, 0),
        rates,
        walks,
        isMatched);
  }

  public double[] meanAfter(double years) {
    double[] predicted = mean.clone();
    for (int i = 0; i < rates.length; i++) {
      predicted[i] += rates[i] < 0 ? 0 : years * mean[rates[i]];
    }
    return predicted;
  }

  /** The same after each parameter has changed independently, with these sds. */
  public Posterior plusIndependent(double[] sds) {
    return new Posterior(
        time, mean, widened(root, sds), flat, sources, sensitivities, rates, walks, isMatched);
  }

  /** With one more unit normal for each sd that is not 0. */
  private static double[][] widened(double[][] rows, double[] sds) {
    int width = rows[0].length;
    int added = 0;
    for (double sd : sds) {
      added += sd > 0 ? 1 : 0;
    }
    double[][] wider = new double[rows.length][];
    for (int i = 0, next = width; i < rows.length; i++) {
      wider[i] = Arrays.copyOf(rows[i], width + added);
      if (i < sds.length && sds[i] > 0) {
        wider[i][next++] = sds[i];
      }
    }
    return wider;
  }

  /** The marginal of the first quantities. */
  public Posterior leading(int count) {
    return count == mean.length
        ? this
        : new Posterior(
            time,
            Arrays.copyOf(mean, count),
            Arrays.copyOf(root, count),
            Arrays.copyOf(flat, count),
            sources,
            Arrays.copyOf(sensitivities, count),
            rates,
            walks,
            isMatched);
  }

  /** The same with another mean and sd for one quantity, which all else follows by regression. */
  public Posterior withMarginal(int quantity, double itsMean, double itsSd) {
    double ratio = itsSd / sd(quantity);
    double[] means = new double[mean.length];
    double[][] roots = new double[mean.length][];
    double[][] others = new double[mean.length][];
    for (int i = 0; i < mean.length; i++) {
      double slope =
          Vectors.dot(root[i], root[quantity]) / Vectors.dot(root[quantity], root[quantity]);
      means[i] = mean[i] + slope * (itsMean - mean[quantity]);
      roots[i] = Dense.along(root[i], slope * (ratio - 1), root[quantity]);
      others[i] =
          Dense.along(sensitivities[i], slope * (ratio * ratio - 1), sensitivities[quantity]);
    }
    return new Posterior(time, means, roots, flat, sources, others, rates, walks, isMatched);
  }

  /** The Gaussian with the mean and covariance of a mixture, and its mean sensitivities. */
  public static Posterior merged(List<Posterior> parts, double[] weights) {
    Posterior first = parts.get(0);
    int count = first.mean.length;
    int width = parts.stream().mapToInt(part -> part.root[0].length + 1).sum();
    double[] mean = first.mean.clone();
    double[][] rows = Dense.matrix(count, width);
    double[][] sensitivities = Dense.matrix(count, first.sources.size());
    for (int i = 0; i < count; i++) {
      for (int k = 0; k < weights.length; k++) {
        mean[i] += weights[k] * (parts.get(k).mean[i] - first.mean[i]);
        Dense.addScaled(weights[k], parts.get(k).sensitivities[i], sensitivities[i]);
      }
      for (int k = 0, next = 0; k < weights.length; k++) {
        rows[i][next++] = Math.sqrt(weights[k]) * (parts.get(k).mean[i] - mean[i]);
        for (double loading : parts.get(k).root[i]) {
          rows[i][next++] = Math.sqrt(weights[k]) * loading;
        }
      }
    }
    return new Posterior(
        first.time,
        mean,
        LowerTriangular.ofRows(rows),
        flatOfAny(parts, weights),
        first.sources,
        sensitivities,
        first.rates,
        first.walks,
        false);
  }

  public double sd(int quantity) {
    return Math.sqrt(Vectors.dot(root[quantity], root[quantity]));
  }

  /** A sum that cancels to the share {@code rounding} of its terms becomes 0. */
  private double[][] drifted(double[][] rows, double years, double rounding) {
    double[][] drifted = new double[rows.length][];
    for (int i = 0; i < rows.length; i++) {
      drifted[i] = rows[i].clone();
      for (int j = 0; i < rates.length && rates[i] >= 0 && j < rows[i].length; j++) {
        double sum = rows[i][j] + years * rows[rates[i]][j];
        drifted[i][j] = Math.abs(sum) <= rounding * Math.abs(rows[i][j]) ? 0 : sum;
      }
    }
    return drifted;
  }

  /** The same instrument and sources with the moments of exact draws, all determined. */
  public Posterior with(double[] otherMean, double[][] otherRoot, double[][] otherSensitivities) {
    return new Posterior(
        time,
        otherMean,
        otherRoot,
        Dense.matrix(mean.length, 0),
        sources,
        otherSensitivities,
        rates,
        walks,
        true);
  }

  public boolean isDetermined(double[] gradient) {
    for (int j = 0; j < flat[0].length; j++) {
      double sum = 0;
      double size = 0;
      for (int i = 0; i < flat.length; i++) {
        sum += gradient[i] * flat[i][j];
        size += Math.abs(gradient[i] * flat[i][j]);
      }
      if (!(Math.abs(sum) <= CANCELLED * size)) {
        return false;
      }
    }
    return true;
  }

  public boolean isDetermined(int quantity) {
    return Vectors.isZero(flat[quantity]);
  }

  /** A combination's sd from each unit normal; the dot product of two is their covariance. */
  public double[] loadings(double[] gradient) {
    return combine(gradient, root);
  }

  /** A combination's sensitivity to each of the sources. */
  public double[] sensitivities(double[] gradient) {
    return combine(gradient, sensitivities);
  }

  private static double[] combine(double[] gradient, double[][] rows) {
    double[] sum = new double[rows[0].length];
    for (int i = 0; i < rows.length; i++) {
      for (int j = 0; gradient[i] != 0 && j < sum.length; j++) {
        sum[j] += gradient[i] * rows[i][j];
      }
    }
    return sum;
  }

  /** A combination's expected change per year. */
  public double rateOf(double[] gradient) {
    double rate = 0;
    for (int i = 0; i < rates.length; i++) {
      rate += rates[i] < 0 ? 0 : gradient[i] * mean[rates[i]];
    }
    return rate;
  }

  /**
   * A combination's loadings some years on, and after changes of these sds; NaN if it is then
   * undetermined.
   */
  public double[] loadingsAfter(double[] gradient, double years, double[] changes) {
    double[] present = gradient.clone();
    for (int i = 0; i < rates.length; i++) {
      if (rates[i] >= 0) {
        present[rates[i]] += years * gradient[i];
      }
    }
    int width = root[0].length;
    double[] loadings = new double[width + walks.length + changes.length];
    for (int i = 0; i < root.length; i++) {
      if (present[i] != 0) {
        Vectors.addScaled(present[i], root[i], loadings, width);
      }
    }
    for (int i = 0; i < walks.length; i++) {
      loadings[width + i] = gradient[i] * walks[i] * Math.sqrt(years);
    }
    for (int i = 0; i < changes.length; i++) {
      loadings[width + walks.length + i] = gradient[i] * changes[i];
    }
    loadings[0] += isDetermined(present) ? 0 : Double.NaN;
    return loadings;
  }

  public void pack(Packer out) {
    out.whole(time).numbers(mean).numbers(walks).list(sources, out::text);
    for (int i = 0; i < mean.length; i++) {
      out.numbers(root[i]).numbers(flat[i]).numbers(sensitivities[i]);
    }
    out.flag(isMatched);
  }

  public static Posterior unpack(Unpacker in, CompiledType model) {
    long time = in.whole();
    double[] mean = in.numbers();
    double[] walks = in.numbers();
    List<String> sources = in.list(Unpacker::text);
    double[][] root = new double[mean.length][];
    double[][] flat = new double[mean.length][];
    double[][] sensitivities = new double[mean.length][];
    for (int i = 0; i < mean.length; i++) {
      root[i] = in.numbers();
      flat[i] = in.numbers();
      sensitivities[i] = in.numbers();
    }
    boolean isMatched = in.flag();
    return new Posterior(
        time, mean, root, flat, sources, sensitivities, model.rates(), walks, isMatched);
  }

  public boolean isMatched() {
    return isMatched;
  }

  /** What any part that counts leaves undetermined, as a restart may, the mixture does too. */
  private static double[][] flatOfAny(List<Posterior> parts, double[] weights) {
    double[][] all = parts.get(0).flat.clone();
    for (int k = 1; k < weights.length; k++) {
      double[][] more = parts.get(k).flat;
      if (weights[k] >= SLIGHT_WEIGHT && !Arrays.deepEquals(more, parts.get(0).flat)) {
        Arrays.setAll(
            all, i -> DoubleStream.concat(Arrays.stream(all[i]), Arrays.stream(more[i])).toArray());
      }
    }
    return all;
  }
}
