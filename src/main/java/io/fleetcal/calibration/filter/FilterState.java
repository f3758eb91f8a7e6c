package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.linear.SquareRootInformation;
import io.fleetcal.units.Times;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What is known of one instrument at one time. The information is about deviations from {@code
 * point}, which follows the estimate, so that a large value costs no digits of a small u.
 */
public final class FilterState {
  /** Told of each change of a slot, as {@link SquareRootInformation#addProcessNoise} leaves it. */
  interface Changes {
    void accept(int slot, double[] change, double precision);
  }

  final StateLayout layout;
  final Instrument instrument;
  final SquareRootInformation information;
  final LinearisationBound bound;

  /** Which quantities' slots are known exactly. Such a slot is left out of every row. */
  final boolean[] exact;

  double[] point;
  long time;
  private double[] change;

  /** The prior, at the layout's origin. */
  public FilterState(StateLayout layout) {
    this.layout = layout;
    instrument = layout.instrument();
    int quantities = instrument.model().quantities().size();
    information = new SquareRootInformation(layout.size() + Certificate.LATENTS);
    bound = new LinearisationBound(instrument.model(), layout.firstLatent());
    exact = new boolean[quantities];
    point = new double[layout.firstLatent()];
    change = new double[0];
    time = layout.origin();
    information.append(1);
    for (int i = 0; i < quantities; i++) {
      double u = instrument.ownU(i);
      exact[i] = u == 0;
      information.append(exact[i] ? 1 : 1 / (u * u));
      point[StateLayout.slotOf(i)] = instrument.start()[i];
    }
    for (double u : instrument.sharedU()) {
      information.append(1 / (u * u));
    }
    grow();
    for (double[] whitening : instrument.correlatedPrior()) {
      double[] row = new double[layout.size()];
      for (int i = 0; i < quantities; i++) {
        row[layout.movableSlot(exact, i)] = whitening[i];
      }
      information.observe(row, 0, 1);
    }
  }

  /** Takes in the latent errors that the layout has gained, each a unit normal. */
  void grow() {
    int size = layout.size();
    if (change.length != size + 1) {
      while (information.size() < size) {
        information.append(1);
      }
      point = Arrays.copyOf(point, size);
      change = new double[size + 1];
      bound.grow(size);
    }
  }

  void copy(FilterState other) {
    grow();
    information.copy(other.information);
    bound.copy(other.bound);
    System.arraycopy(other.exact, 0, exact, 0, exact.length);
    System.arraycopy(other.point, 0, point, 0, point.length);
    time = other.time;
  }

  /** Lets the parameters walk until a later time. */
  void predictTo(long later, @Nullable Changes changes) {
    double years = Times.years(time, later);
    double[] walks = instrument.walks();
    for (int i = 0; i < walks.length; i++) {
      addVariance(i, walks[i] * walks[i] * years, changes);
    }
    time = later;
  }

  /** An adjustment or a restart. */
  void jump(@Nullable Changes changes) {
    changeBy(instrument.jumps(), changes);
  }

  void shock(@Nullable Changes changes) {
    changeBy(instrument.shocks(), changes);
  }

  private void changeBy(double[] sds, @Nullable Changes changes) {
    for (int i = 0; i < sds.length; i++) {
      addVariance(i, sds[i] * sds[i], changes);
    }
  }

  /** How far another state's point lies from this one's. Between visits a point is the mean. */
  double[] distanceTo(FilterState other) {
    return Dense.along(other.point, -1, point);
  }

  /** Becomes the Gaussian with the moments of a mixture in which the other has this share. */
  void merge(FilterState other, double share) {
    double[] distance = distanceTo(other);
    information.mix(other.information, share, distance, change);
    Dense.addScaled(share, distance, point);
  }

  private void addVariance(int parameter, double variance, @Nullable Changes changes) {
    if (variance == 0) {
      return;
    }
    int slot = StateLayout.slotOf(parameter);
    double precision = Double.POSITIVE_INFINITY;
    if (exact[parameter]) {
      exact[parameter] = false;
      information.reset(slot, 1 / variance);
      Arrays.fill(change, 0);
      change[slot] = -1;
    } else {
      precision = information.addProcessNoise(slot, 1 / variance, change);
    }
    if (changes != null) {
      changes.accept(slot, change, precision);
    }
  }

  /** Moves the point by as much of the step as a double can take, and leaves that in the step. */
  void recentre(double[] step) {
    for (int i = 0; i < point.length; i++) {
      double moved = point[i] + step[i];
      step[i] = moved - point[i];
      point[i] = moved;
    }
    information.shift(step);
  }

  /** Integrates out the error of the visit just taken in. */
  void endVisit() {
    information.reset(StateLayout.VISIT_ERROR, 1);
    point[StateLayout.VISIT_ERROR] = 0;
  }

  /** The variance of a combination of the first quantities; infinite if undetermined. */
  double variance(double[] coefficients, int count, double[] work) {
    Arrays.fill(work, 0, layout.size(), 0);
    double years = layout.yearsTo(time);
    for (int i = 0; i < count; i++) {
      if (coefficients[i] != 0) {
        layout.load(work, exact, i, coefficients[i], years);
      }
    }
    return information.variance(work);
  }

  void pack(Packer out) {
    out.whole(time).numbers(point, 1, point.length - 1);
    for (boolean each : exact) {
      out.flag(each);
    }
    information.pack(out);
    bound.pack(out);
  }

  void unpack(Unpacker in) {
    time = in.whole();
    in.numbers(point, 1, point.length - 1);
    for (int i = 0; i < exact.length; i++) {
      exact[i] = in.flag();
    }
    information.unpack(in);
    bound.unpack(in);
  }

  public StateLayout layout() {
    return layout;
  }

  /** The parameters at its point and time. */
  double[] parameters() {
    double[] parameters = new double[instrument.model().parameters()];
    layout.evaluate(point, time, parameters, parameters.length);
    return parameters;
  }
}
