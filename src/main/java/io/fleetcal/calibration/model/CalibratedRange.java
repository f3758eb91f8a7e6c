package io.fleetcal.calibration.model;

import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;

/** The lowest and the highest reference at which an instrument was calibrated. */
public record CalibratedRange(double low, double high) {
  /** Of an instrument with no usable record. */
  public static final CalibratedRange EMPTY =
      new CalibratedRange(Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY);

  public boolean isEmpty() {
    return low > high;
  }

  public double middle() {
    return (low + high) / 2;
  }

  public Packer pack(Packer out) {
    return out.numbers(isEmpty() ? new double[0] : new double[] {low, high});
  }

  public static CalibratedRange unpack(Unpacker in) {
    double[] ends = in.numbers();
    return ends.length == 0 ? EMPTY : new CalibratedRange(ends[0], ends[1]);
  }
}
