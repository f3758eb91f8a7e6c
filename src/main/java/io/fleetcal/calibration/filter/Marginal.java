package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.numeric.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Integrates the certificates' errors out of a filter's state, leaving a {@link Posterior}. */
public final class Marginal {
  private final FilterState state;
  private final StateLayout layout;
  private final Standards standards;
  private final int size;
  private final int quantities;
  private final double[][] root;
  private final double[][] flat;

  /** For each quantity, its regression on each latent error, by slot. */
  private final double[][] byLatent;

  private Marginal(FilterState state, Standards standards, int whitened) {
    this.state = state;
    this.layout = state.layout;
    this.standards = standards;
    size = layout.size();
    quantities = state.exact.length;
    SquareRootInformation information = state.information;
    int[] flatSlots =
        information.flat() == 0
            ? new int[0]
            : IntStream.range(1, size).filter(j -> information.weight(j) == 0).toArray();
    root = new double[quantities][size];
    flat = new double[quantities][flatSlots.length];
    byLatent = new double[quantities][size];
    double[] sds = new double[whitened];
    Arrays.setAll(sds, j -> information.weight(j) == 0 ? 0 : 1 / Math.sqrt(information.weight(j)));
    double years = layout.yearsTo(state.time);
    for (int i = 0; i < quantities; i++) {
      double[] a = byLatent[i];
      layout.load(a, state.exact, i, 1, years);
      information.whiten(a, whitened);
      for (int j = 1; j < whitened; j++) {
        root[i][j] = a[j] * sds[j];
      }
      for (int j = 0; j < flatSlots.length; j++) {
        flat[i][j] = a[flatSlots[j]];
      }
    }
  }

  /** From the instrument's own records: L = Cov(quantity, errors | records) V^-1. */
  public static Posterior alone(FilterState state, Standards standards) {
    Marginal marginal = new Marginal(state, standards, state.layout.size());
    for (double[] whitened : marginal.byLatent) {
      state.information.covariances(whitened, state.layout.firstLatent());
    }
    double[] step = new double[marginal.size];
    state.information.solve(step, step.length);
    return marginal.posterior(step);
  }

  /**
   * Given the latent errors the instruments are independent, so the fleet's posterior is
   * substituted.
   */
  static Posterior inFleet(
      FilterState state, Standards standards, int[] latents, LatentPosterior fleet) {
    int first = state.layout.firstLatent();
    Marginal marginal = new Marginal(state, standards, first);
    double[][] factor = fleet.factor(latents);
    double[] step = new double[marginal.size];
    for (int a = 0; a < latents.length; a++) {
      step[first + a] = fleet.mean(latents[a]) - state.point[first + a];
      for (int i = 0; i < marginal.quantities; i++) {
        for (int b = 0; b <= a; b++) {
          marginal.root[i][first + b] += marginal.byLatent[i][first + a] * factor[a][b];
        }
      }
    }
    state.information.solve(step, first);
    return marginal.posterior(step);
  }

  private Posterior posterior(double[] step) {
    double[] mean = new double[quantities];
    double[] deviation = new double[quantities];
    layout.evaluate(state.point, state.time, mean, quantities);
    layout.evaluate(step, state.time, deviation, quantities);
    Arrays.setAll(mean, i -> mean[i] + deviation[i]);

    List<String> sources = new ArrayList<>();
    for (Certificate certificate : layout.certificates()) {
      int place = standards.place(certificate);
      for (Certificate.Source source : certificate.sources()) {
        if (source.certifiedU() > 0) {
          sources.add(standards.key(place, source.term()));
        }
      }
    }
    double[][] sensitivities = new double[quantities][];
    Arrays.setAll(sensitivities, i -> bySource(byLatent[i], sources.size()));
    Instrument instrument = state.instrument;
    return new Posterior(
        state.time,
        mean,
        triangular(root),
        flat,
        sources,
        sensitivities,
        instrument.model().rates(),
        instrument.walks(),
        false);
  }

  /**
   * Turns a regression on the latent errors into one on the errors. Offsets that are all traceable
   * have no latent error of their own, and share what is left of their label's by least norm: the
   * pseudo-inverse.
   */
  private double[] bySource(double[] regression, int count) {
    double[] left = regression.clone();
    double[] norm = new double[size];
    List<Certificate> certificates = layout.certificates();
    for (int used = 0; used < certificates.size(); used++) {
      Certificate certificate = certificates.get(used);
      int label = layout.slots(used)[Certificate.TRACEABLE];
      int own = layout.slots(used)[Certificate.OWN];
      if (label >= 0 && own >= 0) {
        left[label] -= regression[own] / certificate.sd(Certificate.OWN) * certificate.sharedU();
      } else if (label >= 0) {
        norm[label] += certificate.sharedU() * certificate.sharedU();
      }
    }
    double[] sensitivities = new double[count];
    int next = 0;
    for (int used = 0; used < certificates.size(); used++) {
      Certificate certificate = certificates.get(used);
      int[] slots = layout.slots(used);
      int label = slots[Certificate.TRACEABLE];
      for (int latent = Certificate.OWN; latent < Certificate.LATENTS; latent++) {
        if (slots[latent] >= 0) {
          sensitivities[next++] = regression[slots[latent]] / certificate.sd(latent);
        } else if (latent == Certificate.OWN && label >= 0) {
          sensitivities[next++] = left[label] * certificate.sharedU() / norm[label];
        }
      }
    }
    return sensitivities;
  }

  /** A square root with the same products of rows, by modified Gram-Schmidt. Spoils the rows. */
  private static double[][] triangular(double[][] rows) {
    double[][] lower = new double[rows.length][rows.length];
    for (int j = 0; j < rows.length; j++) {
      double norm = Math.sqrt(Vectors.dot(rows[j], rows[j]));
      lower[j][j] = norm;
      for (int i = j + 1; norm > 0 && i < rows.length; i++) {
        lower[i][j] = Vectors.dot(rows[i], rows[j]) / norm;
        double share = lower[i][j] / norm;
        for (int k = 0; k < rows[i].length; k++) {
          rows[i][k] -= share * rows[j][k];
        }
      }
    }
    return lower;
  }
}
