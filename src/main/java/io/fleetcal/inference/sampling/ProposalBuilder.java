package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.linear.Dense;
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

/** Covers the modes with charts, in one of four ways, to make a first proposal. */
final class ProposalBuilder {
  private static final int MOST_CHARTS = 128;
  private static final int MOST_PATCHES = 16;

  /** The log of an importance weight that shows a hole in a proposal. */
  private static final double MISSED = 4;

  private final Target target;
  private final ModeSearch survey;

  ProposalBuilder(Target target, ModeSearch survey) {
    this.target = target;
    this.survey = survey;
  }

  /** Laplace's approximation at each mode. */
  Optional<Proposal> plain() {
    return cover(mode -> LocalCoordinates.at(mode, List.of(), false));
  }

  /** Laplace's approximation, bent to the density's shape along each axis. */
  Optional<Proposal> sliced() {
    Target.Density density = target.density();
    return cover(
        mode -> {
          double[] widths = Mode.widths(mode.root());
          List<Slice> slices =
              IntStream.range(0, widths.length)
                  .boxed()
                  .flatMap(i -> Slice.of(density, mode, i, widths[i]).stream())
                  .toList();
          return slices.size() == widths.length
              ? LocalCoordinates.sliced(mode, widths, slices)
              : LocalCoordinates.at(mode, List.of(), false);
        });
  }

  /** Charts that draw the conditionally Gaussian coordinates exactly. */
  Optional<Proposal> conditional() {
    int n = target.dimension();
    List<double[]> gaussian =
        IntStream.range(0, n)
            .filter(target::isConditionallyGaussian)
            .mapToObj(i -> Dense.unit(n, i))
            .toList();
    return gaussian.isEmpty()
        ? Optional.empty()
        : cover(mode -> LocalCoordinates.at(mode, gaussian, true));
  }

  /** Charts that follow the density in the directions that the data fix most sharply. */
  Optional<Proposal> ridge() {
    return sharpDirections(survey.modes().get(0)).isEmpty()
        ? Optional.empty()
        : cover(mode -> LocalCoordinates.at(mode, sharpDirections(mode), false));
  }

  /** The proposal with a further chart wherever it misses a landmark; empty if it misses none. */
  Optional<Proposal> patch(Proposal proposal, double logEvidence) {
    Target.Density density = target.density();
    Proposal patched = proposal;
    for (Mode landmark : survey.landmarks()) {
      double[] point = landmark.point();
      double excess = density.log(point) - logEvidence - patched.reader(density).logDensity(point);
      if (excess > MISSED && patched.charts().size() < proposal.charts().size() + MOST_PATCHES) {
        patched = patched.with(LocalCoordinates.at(landmark, sharpDirections(landmark), false));
      }
    }
    return patched.charts().size() > proposal.charts().size()
        ? Optional.of(patched)
        : Optional.empty();
  }

  private List<double[]> sharpDirections(Mode mode) {
    int n = target.dimension();
    double[] widths = priorWidths(mode, 1);
    double[][] scaled = new double[n][n];
    for (int i = 0; i < n; i++) {
      double[] row = mode.root()[i];
      Arrays.setAll(scaled[i], j -> row[j] * widths[j]);
    }
    SingularValueDecomposition svd =
        new SingularValueDecomposition(new Array2DRowRealMatrix(scaled, false));
    double[] sharpness = svd.getSingularValues();
    int count = 0;
    double widest = 2;
    for (int i = 1; i < n; i++) {
      if (sharpness[i - 1] / sharpness[i] > widest) {
        widest = sharpness[i - 1] / sharpness[i];
        count = i;
      }
    }
    while (count > 0 && count < n - 1 && sharpness[count] > 5 * sharpness[n - 1]) {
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
    double[] widths = Mode.widths(mode.root());
    Arrays.setAll(widths, i -> target.axis(i).isProper() ? 1 : multiple * widths[i]);
    return widths;
  }

  /** Empty if the modes are too many, or if the survey has evidently missed some. */
  private Optional<Proposal> cover(Function<Mode, LocalCoordinates> chartAt) {
    Target.Density density = target.density();
    Mode heaviest = survey.modes().get(0);
    List<LocalCoordinates> charts = new ArrayList<>();
    double[] masses = new double[MOST_CHARTS + 1];
    int[] hits = new int[MOST_CHARTS];
    double uncovered = 0;
    for (Mode mode : survey.modes()) {
      double mass = FastMath.exp(mode.logMass() - heaviest.logMass());
      int chart = 0;
      while (chart < charts.size() && !charts.get(chart).covers(density, mode.point())) {
        chart++;
      }
      if (chart == MOST_CHARTS) {
        uncovered += mass;
        continue;
      }
      if (chart == charts.size()) {
        charts.add(chartAt.apply(mode));
        masses[chart] = mass;
      }
      hits[chart] += mode.hits();
    }
    for (int i = 0; i < charts.size() && !survey.complete(); i++) {
      uncovered += hits[i] == 1 ? masses[i] : 0;
    }
    if (uncovered > 0.01 * Arrays.stream(masses).sum()) {
      return Optional.empty();
    }
    charts.add(priorChart(heaviest));
    return Optional.of(
        new Proposal(
            List.copyOf(charts),
            Collections.nCopies(charts.size(), Mixture.standard(target.dimension())),
            Dense.shares(Arrays.copyOf(masses, charts.size()), Proposal.DEFENSIVE)));
  }

  /** A chart as wide as the prior, to see mass that lies under no sharp mode. */
  private LocalCoordinates priorChart(Mode mode) {
    double[] widths = priorWidths(mode, 3);
    int n = widths.length;
    double[] centre = new double[n];
    double[][] root = new double[n][n];
    for (int i = 0; i < n; i++) {
      centre[i] = target.axis(i).isProper() ? 0 : mode.point()[i];
      root[i][i] = 1 / widths[i];
    }
    return LocalCoordinates.at(new Mode(centre, 0, root, 0), List.of(), false);
  }
}
