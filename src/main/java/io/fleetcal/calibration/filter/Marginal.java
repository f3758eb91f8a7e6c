package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.LowerTriangular;
import io.fleetcal.numeric.linear.SquareRootInformation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Integrates the certificates' errors out of a filter's state, leaving a {@link Posterior}. Its
 * rows are the quantities, and then the first values of those with a shaped prior.
 */
public final class Marginal {
  private final FilterState state;
  private final StateLayout layout;
  private final int size;

  /** Null for the quantities at the state's own time. */
  private final SmoothedPath.@Nullable Earlier earlier;

  private final double[][] root;
  private final double[][] flat;

  /** For each row, its regression on each latent error, by slot. */
  private final double[][] byLatent;

  /** The mean's distance from the state's point. */
  private final double[] step;

  /**
   * @param latentRows how many latent errors follow as further rows
   */
  private Marginal(
      FilterState state, SmoothedPath.@Nullable Earlier earlier, int whitened, int latentRows) {
    this.earlier = earlier;
    this.state = state;
    this.layout = state.layout;
    size = layout.size();
    int quantities = state.exact.length;
    int rows = quantities + state.instrument.shaped().length + latentRows;
    SquareRootInformation information = state.information;
    int[] flatSlots =
        information.flat() == 0
            ? new int[0]
            : IntStream.range(1, size).filter(j -> information.weight(j) == 0).toArray();
    root = Dense.matrix(rows, earlier == null ? size : earlier.rows()[0].length - 1);
    flat = Dense.matrix(rows, flatSlots.length + (earlier == null ? 0 : earlier.flat().length));
    byLatent = Dense.matrix(rows, size);
    step = new double[size];
    double[] sds = information.sds();
    double years = layout.yearsTo(state.time);
    for (int i = 0; i < rows; i++) {
      double[] a = byLatent[i];
      if (i < quantities && earlier != null) {
        System.arraycopy(earlier.rows()[i], 0, a, 0, size);
        System.arraycopy(earlier.rows()[i], size, root[i], size, root[i].length - size);
        for (int j = 0; j < earlier.flat().length; j++) {
          flat[i][flatSlots.length + j] = root[i][earlier.flat()[j]];
          root[i][earlier.flat()[j]] = 0;
        }
      } else if (i < quantities) {
        layout.load(a, state.exact, i, 1, years);
      } else {
        a[layout.firstValueSlot(i - quantities)] = 1;
      }
      information.whiten(a, whitened);
      for (int j = 1; j < whitened; j++) {
        root[i][j] = a[j] * sds[j];
      }
      for (int j = 0; j < flatSlots.length; j++) {
        flat[i][j] = a[flatSlots[j]];
      }
    }
  }

  /** From the instrument's own records, with no sensitivities. */
  public static Posterior plain(FilterState state) {
    Marginal marginal = new Marginal(state, null, state.layout.size(), 0);
    state.information.solve(marginal.step, marginal.size);
    return marginal.posterior(null);
  }

  /** From the instrument's own records: L = Cov(quantity, errors | records) V^-1. */
  static Marginal alone(FilterState state, SmoothedPath.@Nullable Earlier earlier) {
    Marginal marginal = new Marginal(state, earlier, state.layout.size(), 0);
    for (double[] whitened : marginal.byLatent) {
      state.information.covariances(whitened, state.layout.firstLatent());
    }
    state.information.solve(marginal.step, marginal.size);
    return marginal;
  }

  /**
   * Given the latent errors the instruments are independent, so a posterior of those is
   * substituted. The sensitivities are Cov(quantity, errors) V^-1 for the fleet's V, whose factor
   * is given.
   */
  static Marginal inFleet(
      FilterState state,
      SmoothedPath.@Nullable Earlier earlier,
      LatentLikelihood.Normal latents,
      double[][] fleetFactor) {
    Marginal marginal = given(state, earlier, latents, 0);
    int first = state.layout.firstLatent();
    for (int i = 0;
        i < marginal.root.length && !Arrays.deepEquals(latents.factor(), fleetFactor);
        i++) {
      double[] loadings = Arrays.copyOfRange(marginal.root[i], first, marginal.size);
      double[] covariances = new double[loadings.length];
      Arrays.setAll(covariances, a -> Vectors.dot(latents.factor()[a], loadings, a + 1));
      LowerTriangular.solve(fleetFactor, covariances);
      System.arraycopy(covariances, 0, marginal.byLatent[i], first, covariances.length);
    }
    return marginal;
  }

  /** The same with the latent errors as the last rows, and no sensitivities. */
  static Posterior withLatents(FilterState state, LatentLikelihood.Normal latents) {
    return given(state, null, latents, latents.mean().length).posterior(null);
  }

  private static Marginal given(
      FilterState state,
      SmoothedPath.@Nullable Earlier earlier,
      LatentLikelihood.Normal latents,
      int latentRows) {
    int first = state.layout.firstLatent();
    Marginal marginal = new Marginal(state, earlier, first, latentRows);
    for (int a = 0; a < latents.mean().length; a++) {
      marginal.step[first + a] = latents.mean()[a] - state.point[first + a];
      for (int i = 0; i < marginal.root.length; i++) {
        for (int b = 0; b <= a; b++) {
          marginal.root[i][first + b] += marginal.byLatent[i][first + a] * latents.factor()[a][b];
        }
      }
    }
    state.information.solve(marginal.step, first);
    return marginal;
  }

  /**
   * For each row, its sd from each of some unit normals, which are the same for all times of one
   * path.
   */
  double[][] loadings() {
    return root;
  }

  /** It can be asked for once. Without the standards it has no sensitivities. */
  Posterior posterior(@Nullable Standards standards) {
    int quantities = state.exact.length;
    double[] mean = new double[root.length];
    double[] deviation = new double[quantities];
    long time = earlier == null ? state.time : earlier.time();
    layout.evaluate(state.point, time, mean, quantities);
    layout.evaluate(step, time, deviation, quantities);
    for (int i = 0; earlier != null && i < quantities; i++) {
      double[] row = earlier.rows()[i];
      deviation[i] = Vectors.dot(row, step, size) + row[row.length - 1];
    }
    for (int i = 0; i < mean.length; i++) {
      int slot = layout.firstValueSlot(i - quantities);
      mean[i] += i < quantities ? deviation[i] : state.point[slot] + step[slot];
    }
    List<String> sources = standards == null ? List.of() : sources(standards);
    double[][] sensitivities = Dense.matrix(mean.length, sources.size());
    for (int i = 0; i < mean.length && !sources.isEmpty(); i++) {
      bySource(byLatent[i], sensitivities[i]);
    }
    Instrument instrument = state.instrument;
    return new Posterior(
        time,
        mean,
        LowerTriangular.ofRows(root),
        flat,
        sources,
        sensitivities,
        instrument.model().rates(),
        instrument.walks(),
        false);
  }

  private List<String> sources(Standards standards) {
    List<String> sources = new ArrayList<>();
    for (Certificate certificate : layout.certificates()) {
      int place = standards.place(certificate);
      for (Certificate.Source source : certificate.sources()) {
        if (source.certifiedU() > 0) {
          sources.add(standards.key(place, source.term()));
        }
      }
    }
    return sources;
  }

  /**
   * Turns a regression on the latent errors into one on the errors. Offsets that are all traceable
   * have no latent error of their own, and share what is left of their label's by least norm: the
   * pseudo-inverse.
   */
  private void bySource(double[] regression, double[] sensitivities) {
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
  }
}
