package io.fleetcal.calibration.records;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import java.util.Arrays;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.util.FastMath;

/**
 * Adds whole periods to the readings of a type with a {@code period}, so that their residuals do
 * not jump where the scale starts again. All later steps can then treat them as any others.
 *
 * <p>The residuals are those from the priors' means. A visit's are brought within half a period of
 * their circular mean, and that mean within half a period of the last visit's.
 */
final class PeriodicReadings {
  /**
   * A visit that moves by more of a period may be a blunder, and is followed only if the next is
   * far too.
   */
  private static final double LARGEST_MOVE = 0.25;

  private final Instrument instrument;
  private final double period;

  /** The mean residual of the last visit that was followed; NaN if nothing is known. */
  private double level = Double.NaN;

  private boolean isInDoubt;

  PeriodicReadings(Instrument instrument) {
    this.instrument = instrument;
    period = instrument.model().type().period();
  }

  /** After an adjustment that forgets, the turn nearest the priors is as good as any. */
  void adjust() {
    level = Arrays.stream(instrument.jumps()).anyMatch(Double::isInfinite) ? Double.NaN : level;
  }

  /** What to do to each reading of the next visit. */
  UnaryOperator<UsableReading> next(long time, Iterable<UsableReading> readings) {
    double sines = 0;
    double cosines = 0;
    for (UsableReading reading : readings) {
      double angle = 2 * Math.PI * residual(reading, time) / period;
      sines += FastMath.sin(angle);
      cosines += FastMath.cos(angle);
    }
    double mean = FastMath.atan2(sines, cosines) * period / (2 * Math.PI);
    double centre = Double.isNaN(level) ? mean : mean + turns(level - mean);
    isInDoubt = !isInDoubt && Math.abs(centre - level) > LARGEST_MOVE * period;
    level = isInDoubt ? level : centre;
    return reading -> reading.shifted(turns(centre - residual(reading, time)));
  }

  private double turns(double distance) {
    return period * Math.rint(distance / period);
  }

  /** Where a flat gain starts at 0, or the start has no value, the reference itself is expected. */
  private double residual(UsableReading reading, long time) {
    CompiledType model = instrument.model();
    double[] terms = reading.linearise(model, instrument.start(), time);
    double expected = Double.isFinite(terms[0]) ? terms[0] : 0;
    boolean ignoresReference =
        model.usesReference() && !(Math.abs(terms[1 + model.parameters()]) > 0);
    return reading.reading() - expected - (ignoresReference ? reading.nominal(time) : 0);
  }

  void pack(Packer out) {
    if (period > 0) {
      out.number(level).flag(isInDoubt);
    }
  }

  void unpack(Unpacker in) {
    if (period > 0) {
      level = in.number();
      isInDoubt = in.flag();
    }
  }
}
