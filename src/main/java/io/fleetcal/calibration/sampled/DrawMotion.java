package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;

/**
 * Moves a block of draws forward in time by their drifts, walks and shocks. A block gets the same
 * random numbers for every time, so that a share within limits changes smoothly from day to day.
 */
public final class DrawMotion {
  private final Instrument instrument;
  private final long key;
  private final RandomStream stream;
  private final double[] normals = new double[Blocks.SIZE];

  public DrawMotion(Instrument instrument, long key) {
    this.instrument = instrument;
    this.key = StreamKeys.with(key, "walk");
    stream = new RandomStream(key);
  }

  /** The first draws of the block get the shock, as many as its probability makes due. */
  public void advance(
      long block, double[][] quantities, int n, double years, double shockProbability) {
    int[] rates = instrument.model().rates();
    stream.restart(StreamKeys.with(key, block));
    for (int i = 0; i < rates.length; i++) {
      if (rates[i] >= 0) {
        Vectors.addScaled(years, quantities[rates[i]], quantities[i], n);
      }
      if (instrument.walks()[i] > 0) {
        stream.normals(normals, n);
        Vectors.addScaled(instrument.walks()[i] * Math.sqrt(years), normals, quantities[i], n);
      }
    }
    int shocked =
        shockProbability == 0 ? 0 : Math.min(n, (int) (n * shockProbability + stream.uniform()));
    for (int i = 0; i < rates.length && shocked > 0; i++) {
      if (instrument.shocks()[i] > 0) {
        stream.normals(normals, n);
        Vectors.addScaled(instrument.shocks()[i], normals, quantities[i], shocked);
      }
    }
  }
}
