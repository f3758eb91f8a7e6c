package io.fleetcal.numeric;

import org.apache.commons.math3.util.FastMath;

/** The log of a product of positive numbers, with few logs taken and no overflow. */
public final class LogProduct {
  private double product = 1;
  private double log;

  /** The last product whose log was taken. Visit after visit, the precisions' is the same. */
  private double known = 1;

  private double logOfKnown;

  public void clear() {
    product = 1;
    log = 0;
  }

  public void times(double factor) {
    double next = product * factor;
    if (next > 1e-280 && next < 1e280) {
      product = next;
    } else {
      log += FastMath.log(product);
      product = factor;
    }
  }

  public double log() {
    if (product != known) {
      known = product;
      logOfKnown = FastMath.log(product);
    }
    return log + logOfKnown;
  }
}
