package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.Substitution;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * Coordinates in which the density near one mode is about standard normal.
 *
 * <p>The first {@code stiff} of them follow the density: for each value of the others they are
 * centred on the conditional mode and scaled by the curvature there. That straightens a thin curved
 * ridge and evens out a funnel. The map is triangular, so it is one-to-one with a known Jacobian
 * whether or not the inner search converges.
 *
 * @param axes the step in the target's coordinates for a unit of each local one
 * @param duals the rows of the inverse of the matrix whose columns are the axes
 * @param logVolume the log of that matrix's determinant
 * @param slices one for each coordinate, applied last; or none
 */
@SuppressWarnings("ArrayRecordComponent") // Carries matrices; never compared.
record LocalCoordinates(
    double[] origin,
    double[][] axes,
    double[][] duals,
    double logVolume,
    int stiff,
    StiffModel stiffModel,
    List<Slice> slices)
    implements Serializable {

  /** A direction with less of its length outside the span of others is one of them. */
  private static final double INDEPENDENT = 1e-14;

  /** A squared distance of three standard deviations, which refitting can bridge. */
  private static final double LINEAR_COVER = 9;

  /** Where the log Jacobian differs by more, the ridge has changed its width. */
  private static final double SAME_VOLUME = 0.15;

  /** Every draw pays for this search, and the map is valid wherever it stops. */
  private static final int MOST_STEPS = 25;

  /** The squared length of a step of 0.1 standard deviations, after which none is needed. */
  private static final double NEAR_MODE = 0.01;

  /** How the model depends on the stiff coordinates. If linearly, one step finds their mode. */
  enum StiffModel {
    LINEAR,
    NONLINEAR
  }

  /** Laplace's approximation: a linear map, with no stiff coordinates. */
  static LocalCoordinates at(Mode mode) {
    return at(mode, List.of(), StiffModel.NONLINEAR);
  }

  /** The coordinates at a mode, of which the stiff ones span these directions. */
  static LocalCoordinates at(Mode mode, List<double[]> stiffDirections, StiffModel stiffModel) {
    double[][] root = mode.root();
    int n = root.length;
    double[][] basis = new double[n][];
    int size = 0;
    for (double[] direction : stiffDirections) {
      size += extend(basis, size, Dense.times(root, direction), INDEPENDENT);
    }
    int stiff = size;
    // Some unit vector has at least 1 / sqrt(n) of its length outside any smaller span.
    for (int i = 0; size < n; i++) {
      size += extend(basis, size, Dense.unit(n, i % n), 0.5 / Math.sqrt(n));
    }
    double[][] axes = new double[n][];
    double[][] duals = new double[n][n];
    for (int i = 0; i < n; i++) {
      axes[i] = Substitution.upper(root, basis[i].clone());
      for (int j = 0; j < n; j++) {
        Dense.addScaled(basis[i][j], root[j], duals[i]);
      }
    }
    return new LocalCoordinates(
        mode.point(), axes, duals, -Dense.logDiagonal(root), stiff, stiffModel, List.of());
  }

  /** Coordinates with the mode's correlations, and the shapes of the slices. */
  static LocalCoordinates sliced(Mode mode, double[] widths, List<Slice> slices) {
    LocalCoordinates plain = at(new Mode(new double[widths.length], 0, mode.rootIn(widths), 0));
    return new LocalCoordinates(
        plain.origin, plain.axes, plain.duals, plain.logVolume, 0, plain.stiffModel, slices);
  }

  /**
   * Whether a point is near enough to need no coordinates of its own. Linear coordinates hold
   * anywhere.
   */
  boolean covers(Target.Density density, double[] point) {
    double[] local = new double[point.length];
    boolean isLinear = stiffModel == StiffModel.LINEAR;
    double stretch = new Transform(density).toLocal(point, local) - logVolume;
    Arrays.fill(local, 0, isLinear ? stiff : 0, 0);
    return Vectors.dot(local, local) < (isLinear ? LINEAR_COVER : 1)
        && (isLinear || !slices.isEmpty() || Math.abs(stretch) < SAME_VOLUME);
  }

  /** One step of Gram-Schmidt, done twice over for accuracy. Returns how many vectors it added. */
  private static int extend(double[][] basis, int size, double[] vector, double least) {
    double before = Math.sqrt(Vectors.dot(vector, vector));
    for (int i = 0; i < 2 * size; i++) {
      Dense.addScaled(-Vectors.dot(basis[i % size], vector), basis[i % size], vector);
    }
    double length = Math.sqrt(Vectors.dot(vector, vector));
    if (!(length > least * before)) {
      return 0;
    }
    basis[size] = Dense.scaled(1 / length, vector);
    return 1;
  }

  /** Maps points, on one thread. Both maps return the log of the Jacobian, d point / d local. */
  final class Transform {
    private final Target.Density density;
    private LeastSquares model = new LeastSquares(stiff);
    private final double[] projected = new double[stiff];
    private final double[] centre = new double[stiff];
    private final double[] scratch = new double[origin.length];

    Transform(Target.Density density) {
      this.density = density;
    }

    double toPoint(double[] local, double[] point) {
      place(local, point);
      if (stiff == 0) {
        double volume = logVolume;
        for (int i = 0; i < slices.size(); i++) {
          volume += slices.get(i).fromScore(point, i);
        }
        return volume;
      }
      boolean found = findCentre(point);
      double[] offset = Arrays.copyOf(local, stiff);
      if (found) {
        Substitution.upper(model.root, offset);
      }
      for (int i = 0; i < stiff; i++) {
        Dense.addScaled(centre[i] + offset[i], axes[i], point);
      }
      return found ? logVolume - Dense.logDiagonal(model.root) : logVolume;
    }

    double toLocal(double[] point, double[] local) {
      Vectors.subtract(point, origin, scratch, scratch.length);
      double volume = logVolume;
      for (int i = 0; i < slices.size(); i++) {
        volume += slices.get(i).toScore(scratch, i);
      }
      for (int i = 0; i < local.length; i++) {
        local[i] = Vectors.dot(duals[i], scratch);
      }
      if (stiff == 0) {
        return volume;
      }
      place(local, scratch);
      if (!findCentre(scratch)) {
        return logVolume;
      }
      double[] offset = Dense.along(Arrays.copyOf(local, stiff), -1, centre);
      for (int i = 0; i < stiff; i++) {
        local[i] = Vectors.dot(model.root[i], offset);
      }
      return logVolume - Dense.logDiagonal(model.root);
    }

    private void place(double[] local, double[] point) {
      System.arraycopy(origin, 0, point, 0, origin.length);
      for (int i = stiff; i < axes.length; i++) {
        Dense.addScaled(local[i], axes[i], point);
      }
    }

    /** Leaves the conditional mode in {@code centre}, which is 0 if there is none. */
    private boolean findCentre(double[] base) {
      Arrays.fill(centre, 0);
      double value = expand(base, centre);
      for (int i = 0; i < MOST_STEPS && Double.isFinite(value); i++) {
        double[] step = model.whitenedStep();
        double distance = Vectors.dot(step, step);
        Substitution.upper(model.root, step);
        if (stiffModel == StiffModel.LINEAR || distance < NEAR_MODE) {
          Dense.addScaled(1, step, centre);
          break;
        }
        double length = 1;
        double next = expand(base, Dense.along(centre, length, step));
        while (!(next > value) && length > ModeFinder.SHORTEST_STEP) {
          length /= ModeFinder.BACKTRACK;
          next = expand(base, Dense.along(centre, length, step));
        }
        Dense.addScaled(length, step, centre);
        boolean stalled = !(next > value);
        value = next;
        if (stalled) {
          break;
        }
      }
      boolean found =
          Double.isFinite(value + Vectors.dot(centre, centre)) && model.undetermined() < 0;
      if (!found) {
        Arrays.fill(centre, 0);
      }
      return found;
    }

    private double expand(double[] base, double[] offset) {
      double[] point = base.clone();
      for (int i = 0; i < stiff; i++) {
        Dense.addScaled(offset[i], axes[i], point);
      }
      model = new LeastSquares(stiff);
      return density.expand(point, model.through(this::project));
    }

    private double[] project(double[] slope) {
      for (int i = 0; i < stiff; i++) {
        projected[i] = Vectors.dot(slope, axes[i]);
      }
      return projected;
    }
  }
}
