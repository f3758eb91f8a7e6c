package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.util.FastMath;

/** A normalised density that is easy to draw from: a mixture in each of several charts. */
record Proposal(List<LocalCoordinates> charts, List<Mixture> mixtures, double[] shares)
    implements Serializable {

  /** Every chart keeps a part of this share, so that what it covers is never lost from sight. */
  static final double DEFENSIVE = 0.06;

  /** The proposal moved toward weighted points. */
  Proposal refit(Target target, double[][] points, double[] weights, boolean grow) {
    Reader reader = reader(target.density());
    List<List<double[]>> locals = new ArrayList<>();
    charts.forEach(chart -> locals.add(new ArrayList<>()));
    double[][] owned = new double[shares.length][points.length];
    for (int i = 0; i < points.length; i++) {
      if (weights[i] < 1e-9) {
        continue;
      }
      double total = reader.logDensity(points[i]);
      for (int c = 0; c < shares.length; c++) {
        double share = FastMath.exp(reader.parts[c] - total);
        if (share > 1e-4) {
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
      fitted.add(mixtures.get(c).refit(locals.get(c), own, grow));
    }
    return new Proposal(charts, List.copyOf(fitted), Dense.shares(masses, DEFENSIVE));
  }

  /** The proposal with one more chart. */
  Proposal with(LocalCoordinates chart) {
    List<LocalCoordinates> moreCharts = new ArrayList<>(charts);
    List<Mixture> moreMixtures = new ArrayList<>(mixtures);
    moreCharts.add(chart);
    moreMixtures.add(Mixture.standard(mixtures.get(0).bumps().get(0).centre.length));
    double[] masses = Arrays.copyOf(shares, shares.length + 1);
    masses[shares.length] = 1.0 / shares.length;
    return new Proposal(
        List.copyOf(moreCharts), List.copyOf(moreMixtures), Dense.shares(masses, 0));
  }

  Reader reader(Target.Density density) {
    return new Reader(this, density);
  }

  /** Draws from and evaluates a proposal, on one thread. */
  static final class Reader {
    private final Proposal proposal;
    private final LocalCoordinates.Reader[] charts;
    private final double[][] locals;
    private final double[] parts;
    private final double[] logShares;
    private final double[] scratch;

    private Reader(Proposal proposal, Target.Density density) {
      this.proposal = proposal;
      charts =
          proposal.charts.stream()
              .map(c -> c.reader(density))
              .toArray(LocalCoordinates.Reader[]::new);
      scratch = new double[proposal.mixtures.get(0).bumps().get(0).centre.length];
      locals = new double[charts.length][scratch.length];
      parts = new double[charts.length];
      logShares = Arrays.stream(proposal.shares).map(FastMath::log).toArray();
    }

    /** Draws a point and returns its log density. */
    double draw(RandomStream stream, double[] point) {
      int source = Dense.pick(proposal.shares, stream.uniform());
      proposal.mixtures.get(source).draw(stream, locals[source]);
      return logDensity(point, source, charts[source].toPoint(locals[source], point));
    }

    double logDensity(double[] point) {
      return logDensity(point, -1, 0);
    }

    private double logDensity(double[] point, int source, double sourceVolume) {
      double total = Double.NEGATIVE_INFINITY;
      for (int c = 0; c < charts.length; c++) {
        double volume = c == source ? sourceVolume : charts[c].toLocal(point, locals[c]);
        double log = proposal.mixtures.get(c).logDensity(locals[c], scratch);
        parts[c] = Double.isNaN(log) ? Double.NEGATIVE_INFINITY : logShares[c] + log - volume;
        total = Dense.logSum(total, parts[c]);
      }
      return total;
    }
  }
}
