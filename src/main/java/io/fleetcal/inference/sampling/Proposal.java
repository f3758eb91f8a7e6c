package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.Mixture.Growth;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.util.FastMath;

/**
 * An importance density that is easy to draw from: q(x) = Σ s_c q_c(T_c(x)) |det T_c'(x)|. Each
 * part c is a mixture q_c in local coordinates T_c, and has the share s_c.
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector; never compared.
record Proposal(List<LocalCoordinates> systems, List<Mixture> mixtures, double[] shares)
    implements Serializable {

  /** A point this light, against the heaviest, cannot move a fit. */
  private static final double LEAST_WEIGHT = 1e-9;

  /** A part is not fitted to points that it explains less of; that spares most of the work. */
  private static final double LEAST_SHARE = 1e-4;

  /** Every part keeps some of this share, so that what it covers is never lost from sight. */
  static final double DEFENSIVE = 0.06;

  /** The proposal moved toward weighted points. */
  Proposal refit(Target target, double[][] points, double[] weights, Growth growth) {
    Reader reader = new Reader(target.density());
    List<List<double[]>> locals = new ArrayList<>();
    systems.forEach(system -> locals.add(new ArrayList<>()));
    double[][] owned = new double[shares.length][points.length];
    for (int i = 0; i < points.length; i++) {
      if (weights[i] < LEAST_WEIGHT) {
        continue;
      }
      double total = reader.logDensity(points[i]);
      for (int c = 0; c < shares.length; c++) {
        double share = FastMath.exp(reader.parts[c] - total);
        if (share > LEAST_SHARE) {
          owned[c][locals.get(c).size()] = weights[i] * share;
          locals.get(c).add(reader.locals[c].clone());
        }
      }
    }
    List<Mixture> fitted = new ArrayList<>();
    double[] masses = new double[shares.length];
    for (int c = 0; c < shares.length; c++) {
      double[] own = Arrays.copyOf(owned[c], locals.get(c).size());
      masses[c] = Arrays.stream(own).sum();
      fitted.add(mixtures.get(c).refit(locals.get(c), own, growth));
    }
    return new Proposal(systems, List.copyOf(fitted), Dense.shares(masses, DEFENSIVE));
  }

  /** The proposal with one more part. */
  Proposal with(LocalCoordinates system) {
    double[] masses = Arrays.copyOf(shares, shares.length + 1);
    masses[shares.length] = 1.0 / shares.length;
    return new Proposal(
        Stream.concat(systems.stream(), Stream.of(system)).toList(),
        Stream.concat(mixtures.stream(), Stream.of(Mixture.standard(mixtures.get(0).dimension())))
            .toList(),
        Dense.shares(masses, 0));
  }

  /** Draws from and evaluates a proposal, on one thread. */
  final class Reader {
    private final List<LocalCoordinates.Transform> maps;
    private final double[] scratch = new double[mixtures.get(0).dimension()];
    private final double[][] locals = new double[shares.length][scratch.length];
    private final double[] parts = new double[shares.length];
    private final double[] logShares = Arrays.stream(shares).map(FastMath::log).toArray();

    Reader(Target.Density density) {
      maps = systems.stream().map(system -> system.new Transform(density)).toList();
    }

    /** Draws a point and returns its log density. */
    double draw(RandomStream stream, double[] point) {
      int source = Dense.pick(shares, stream.uniform());
      mixtures.get(source).draw(stream, locals[source]);
      return logDensity(point, source, maps.get(source).toPoint(locals[source], point));
    }

    double logDensity(double[] point) {
      return logDensity(point, -1, 0);
    }

    private double logDensity(double[] point, int source, double sourceVolume) {

      for (int c = 0; c < parts.length; c++) {
        double volume = c == source ? sourceVolume : maps.get(c).toLocal(point, locals[c]);
        double log = mixtures.get(c).logDensity(locals[c], scratch);
        parts[c] = Double.isNaN(log) ? Double.NEGATIVE_INFINITY : logShares[c] + log - volume;
      }
      return Dense.logSumExp(parts);
    }
  }
}
