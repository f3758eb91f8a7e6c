package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.calibration.standards.Certificate;
import org.jspecify.annotations.Nullable;

/**
 * The error of a record's reference, as a sum of the state's slots times their loadings. It is
 * reused from record to record, since most have the certificate of the one before.
 */
final class ReferenceError {
  final int[] slots = new int[Certificate.LATENTS];
  final double[] loadings = new double[Certificate.LATENTS];
  int terms;

  private final StateLayout layout;
  private @Nullable Certificate certificate;
  private long time;
  private int scaleTerm = -1;
  private double uRel;
  private boolean drifts;

  ReferenceError(StateLayout layout) {
    this.layout = layout;
  }

  @SuppressWarnings("ReferenceEquality") // all come from one Standards
  void setReading(UsableReading reading, long itsTime) {
    if (reading.certificate() != certificate || (drifts && itsTime != time)) {
      certificate = reading.certificate();
      time = itsTime;
      gather(reading);
    }
    if (scaleTerm >= 0) {
      loadings[scaleTerm] = uRel * reading.relativeTo();
    }
  }

  private void gather(UsableReading reading) {
    terms = 0;
    scaleTerm = -1;
    Certificate its = certificate;
    if (its == null) {
      return;
    }
    uRel = its.uRel();
    drifts = its.uDrift() != 0;
    reading.loadings(its, time, loadings);
    int[] all = layout.slots(layout.register(its));
    for (int latent = 0; latent < all.length; latent++) {
      if (all[latent] != StateLayout.NO_SLOT) {
        scaleTerm = latent == Certificate.SCALE ? terms : scaleTerm;
        slots[terms] = all[latent];
        loadings[terms++] = loadings[latent];
      }
    }
  }

  double at(double[] point) {
    double error = 0;
    for (int i = 0; i < terms; i++) {
      error += loadings[i] * point[slots[i]];
    }
    return error;
  }

  double variance() {
    double variance = 0;
    for (int i = 0; i < terms; i++) {
      variance += loadings[i] * loadings[i];
    }
    return variance;
  }
}
