package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.LocalCoordinates.StiffModel;
import io.fleetcal.numeric.linear.Dense;
import java.io.Reader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.apache.commons.math3.util.FastMath;

/** Gives the modes local coordinates, in one of four ways, to make a first proposal. */
final class ProposalBuilder {

  /** Every draw evaluates every part of the proposal. */
  private static final int MOST_PARTS = 128;

  /** In one round; the refit that follows may close the other holes. */
  private static final int MOST_PATCHES = 16;

  /** Singular values closer than this ratio show no ridge. */
  private static final double LEAST_GAP = 2;

  /** A direction this much sharper than the softest is followed, even below the gap. */
  private static final double SHARP = 5;

  /** The share of the mass that may lie at modes with no part of their own, or found only once. */
  private static final double MOST_UNCOVERED = 0.01;

  /** Under a flat prior, the defensive part is this many times as wide as the posterior. */
  private static final double FLAT_WIDTHS = 3;

  /** The log of an importance weight that shows a hole in a proposal. */
  private static final double MISSED = 4;

  private final Target target;
  private final ModeSearch search;

  ProposalBuilder(Target target, ModeSearch search) {
    this.target = target;
    this.search = search;
  }

  /** Laplace's approximation at each mode. */
  Optional<Proposal> plain() {
    return cover(LocalCoordinates::at);
  }

  /** Laplace's approximation, skewed to the density's shape along each axis. */
  Optional<Proposal> sliced() {
    Target.Density density = target.density();
    return cover(
        mode -> {
          double[] widths = mode.widths();
          List<Slice> slices =
              IntStream.range(0, widths.length)
                  .boxed()
                  .flatMap(i -> Slice.of(density, mode, i, widths[i]).stream())
                  .toList();
          return slices.size() == widths.length
              ? LocalCoordinates.sliced(mode, widths, slices)
              : LocalCoordinates.at(mode);
        });
  }

  /** Coordinates that draw the conditionally Gaussian part exactly. */
  Optional<Proposal> conditional() {
    int n = target.dimension();
    List<double[]> gaussian =
        IntStream.range(0, n)
            .filter(target::isConditionallyGaussian)
            .mapToObj(i -> Dense.unit(n, i))
            .toList();
    return gaussian.isEmpty()
        ? Optional.empty()
        : cover(mode -> LocalCoordinates.at(mode, gaussian, StiffModel.LINEAR));
  }

  /** Coordinates that follow the density in the directions that the data fix most sharply. */
  Optional<Proposal> ridge() {
    return sharpDirections(search.modes.get(0)).isEmpty()
        ? Optional.empty()
        : cover(this::alongRidge);
  }

  /** The proposal with a further part wherever it misses a landmark; empty if it misses none. */
  Optional<Proposal> patch(Proposal proposal, double logEvidence) {
    Target.Density density = target.density();
    Proposal patched = proposal;
    for (Mode landmark : search.landmarks) {
      double[] point = landmark.point();
      double excess =
          density.log(point) - logEvidence - patched.new Reader(density).logDensity(point);
      if (excess > MISSED && patched.systems().size() < proposal.systems().size() + MOST_PATCHES) {
        patched = patched.with(alongRidge(landmark));
      }
    }
    return patched.systems().size() > proposal.systems().size()
        ? Optional.of(patched)
        : Optional.empty();
  }

  private LocalCoordinates alongRidge(Mode mode) {
    return LocalCoordinates.at(mode, sharpDirections(mode), StiffModel.NONLINEAR);
  }

  /**
   * The singular vectors of the root, in units of the priors, above the widest gap in its values.
   */
  private List<double[]> sharpDirections(Mode mode) {
    int n = target.dimension();
    double[] widths = priorWidths(mode, 1);
    SingularValueDecomposition svd =
        new SingularValueDecomposition(new Array2DRowRealMatrix(mode.rootIn(widths)));
    double[] sharpness = svd.getSingularValues();
    int count = 0;
    double widest = LEAST_GAP;
    for (int i = 1; i < n; i++) {
      if (sharpness[i - 1] / sharpness[i] > widest) {
        widest = sharpness[i - 1] / sharpness[i];
        count = i;
      }
    }
    while (count > 0 && count < n - 1 && sharpness[count] > SHARP * sharpness[n - 1]) {
      count++;
    }
    List<double[]> directions = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      double[] direction = svd.getV().getColumn(i);
      directions.add(IntStream.range(0, n).mapToDouble(j -> direction[j] * widths[j]).toArray());
    }
    return directions;
  }

  /** The priors' widths. Where there is no prior, a multiple of the posterior's stands in. */
  private double[] priorWidths(Mode mode, double multiple) {
    double[] widths = mode.widths();
    Arrays.setAll(widths, i -> target.kind(i).isProper() ? 1 : multiple * widths[i]);
    return widths;
  }

  /** Empty if the modes are too many, or if the search has evidently missed some. */
  private Optional<Proposal> cover(Function<Mode, LocalCoordinates> coordinatesAt) {
    Target.Density density = target.density();
    Mode heaviest = search.modes.get(0);
    List<LocalCoordinates> systems = new ArrayList<>();
    double[] masses = new double[MOST_PARTS + 1];
    int[] hits = new int[MOST_PARTS];
    double uncovered = 0;
    for (Mode mode : search.modes) {
      double mass = FastMath.exp(mode.logMass() - heaviest.logMass());
      int system = 0;
      while (system < systems.size() && !systems.get(system).covers(density, mode.point())) {
        system++;
      }
      if (system == MOST_PARTS) {
        uncovered += mass;
        continue;
      }
      if (system == systems.size()) {
        systems.add(coordinatesAt.apply(mode));
        masses[system] = mass;
      }
      hits[system] += mode.hits();
    }
    for (int i = 0; i < systems.size() && !search.complete; i++) {
      uncovered += hits[i] == 1 ? masses[i] : 0;
    }
    if (uncovered > MOST_UNCOVERED * Arrays.stream(masses).sum()) {
      return Optional.empty();
    }
    systems.add(priorCoordinates(heaviest));
    return Optional.of(
        new Proposal(
            List.copyOf(systems),
            Collections.nCopies(systems.size(), Mixture.standard(target.dimension())),
            Dense.shares(Arrays.copyOf(masses, systems.size()), Proposal.DEFENSIVE)));
  }

  /** Coordinates as wide as the prior, to see mass that lies under no sharp mode. */
  private LocalCoordinates priorCoordinates(Mode mode) {
    double[] widths = priorWidths(mode, FLAT_WIDTHS);
    int n = widths.length;
    double[] centre = new double[n];
    double[][] root = new double[n][n];
    for (int i = 0; i < n; i++) {
      centre[i] = target.kind(i).isProper() ? 0 : mode.point()[i];
      root[i][i] = 1 / widths[i];
    }
    return LocalCoordinates.at(new Mode(centre, 0, root, 0));
  }
}
