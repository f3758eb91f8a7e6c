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
 */
final class LocalCoordinates implements Serializable {
  private static final long serialVersionUID = 1L;

  private final double[] origin;
  private final double[][] axes;
  private final double[][] duals;
  private final double logVolume;
  private final int stiff;
  private final boolean isLinear;

  /** One for each coordinate, applied last; or none. */
  private final List<Slice> slices;

  private LocalCoordinates(
      double[] origin,
      double[][] axes,
      double[][] duals,
      double logVolume,
      int stiff,
      boolean isLinear,
      List<Slice> slices) {
    this.slices = slices;
    this.isLinear = isLinear;
    this.origin = origin;
    this.axes = axes;
    this.duals = duals;
    this.logVolume = logVolume;
    this.stiff = stiff;
  }

  /**
   * The chart at a mode whose stiff coordinates span these directions. With {@code isLinear} one
   * step finds their conditional mode.
   */
  static LocalCoordinates at(Mode mode, List<double[]> stiffDirections, boolean isLinear) {
    double[][] root = mode.root();
    int n = root.length;
    double[][] basis = new double[n][];
    int size = 0;
    for (double[] direction : stiffDirections) {
      size += extend(basis, size, Dense.times(root, direction), 1e-14);
    }
    int stiff = size;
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
        mode.point(), axes, duals, -Dense.logDiagonal(root), stiff, isLinear, List.of());
  }

  /** The chart whose coordinates have the mode's correlations, and the shapes of the slices. */
  static LocalCoordinates sliced(Mode mode, double[] widths, List<Slice> slices) {
    double[][] root = new double[widths.length][widths.length];
    for (int i = 0; i < root.length; i++) {
      double[] row = mode.root()[i];
      Arrays.setAll(root[i], j -> row[j] * widths[j]);
    }
    LocalCoordinates plain = at(new Mode(new double[widths.length], 0, root, 0), List.of(), false);
    return new LocalCoordinates(
        plain.origin, plain.axes, plain.duals, plain.logVolume, 0, false, slices);
  }

  /**
   * Whether a point is near enough to need no chart of its own. Linear coordinates hold anywhere.
   */
  boolean covers(Target.Density density, double[] point) {
    double[] local = new double[point.length];
    double stretch = reader(density).toLocal(point, local) - logVolume;
    Arrays.fill(local, 0, isLinear ? stiff : 0, 0);
    return Vectors.dot(local, local) < (isLinear ? 9 : 1)
        && (isLinear || !slices.isEmpty() || Math.abs(stretch) < 0.15);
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
    basis[size] = Arrays.stream(vector).map(value -> value / length).toArray();
    return 1;
  }

  Reader reader(Target.Density density) {
    return new Reader(density);
  }

  /** Maps points, on one thread. Both maps return the log of the volume of a unit of the chart. */
  final class Reader implements LocalModel {
    private final Target.Density density;
    private final LeastSquares model = new LeastSquares(stiff);
    private final double[] projected = new double[stiff];
    private final double[] centre = new double[stiff];
    private final double[] scratch = new double[origin.length];

    private Reader(Target.Density density) {
      this.density = density;
    }

    double toPoint(double[] local, double[] point) {
      place(local, point);
      if (stiff == 0) {
        double volume = logVolume;
        for (int i = 0; i < slices.size(); i++) {
          volume += slices.get(i).bend(point, i);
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
      for (int i = 0; i < scratch.length; i++) {
        scratch[i] = point[i] - origin[i];
      }
      double volume = logVolume;
      for (int i = 0; i < slices.size(); i++) {
        volume += slices.get(i).straighten(scratch, i);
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
      for (int i = 0; i < 25 && Double.isFinite(value); i++) {
        double[] step = model.whitenedStep();
        double distance = Vectors.dot(step, step);
        Substitution.upper(model.root, step);
        if (isLinear || distance < 0.01) {
          Dense.addScaled(1, step, centre);
          break;
        }
        double length = 1;
        double next = expand(base, Dense.along(centre, length, step));
        while (!(next > value) && length > 1e-3) {
          length /= 4;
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
      model.clear();
      return density.expand(point, this);
    }

    @Override
    public void add(double[] slope, double residual) {
      model.add(project(slope), residual);
    }

    @Override
    public void pull(double[] gradient) {
      model.pull(project(gradient));
    }

    private double[] project(double[] slope) {
      for (int i = 0; i < stiff; i++) {
        projected[i] = Vectors.dot(slope, axes[i]);
      }
      return projected;
    }
  }
}
