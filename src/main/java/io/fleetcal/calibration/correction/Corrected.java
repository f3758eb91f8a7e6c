package io.fleetcal.calibration.correction;

import io.fleetcal.calibration.filter.Smoother;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.standards.SourceErrors;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.units.Times;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToDoubleBiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A field reading, corrected.
 *
 * @param steadyU the sd if no shock has come since the last visit
 * @param uRandom from this reading's own noise
 * @param uSystematic from all that it shares with other readings
 * @param uReproducibility the part of that from the day's common error
 * @param shared those shared errors, which are worked out only for a reading in a group
 * @param message what to beware of, if anything
 */
public record Corrected(
    PosteriorForm form,
    double estimate,
    double u,
    double steadyU,
    double uRandom,
    double uSystematic,
    double low,
    double high,
    double uReproducibility,
    Supplier<Shared> shared,
    @Nullable String message)
    implements Corrector.Outcome {
  /** The same with one more thing to beware of. */
  Corrected noting(String note) {
    return new Corrected(
        form,
        estimate,
        u,
        steadyU,
        uRandom,
        uSystematic,
        low,
        high,
        uReproducibility,
        shared,
        message == null ? note : note + "; " + message);
  }

  /**
   * The same, saying so if the instrument was adjusted on the reading's day, since a record often
   * has no hour.
   */
  public Corrected notingAdjustment(long adjustment, long time, ZoneId zone) {
    return adjustment == Times.NONE
            || Math.abs(time - adjustment) > 2 * Times.DAY
            || !Times.day(adjustment, zone).equals(Times.day(time, zone))
        ? this
        : noting(
            "the instrument was adjusted on this day, and the reading counts as taken %s that"
                .formatted(time < adjustment ? "before" : "after"));
  }

  /**
   * What a corrected value shares with others (Tuninsky (35)), as its sd from independent latent
   * errors.
   *
   * @param calibration from each unit normal of the instrument's posterior at its last visit
   * @param earlier what else it has, if it is from before the last visit
   * @param walks from each parameter's walk, per root of a year
   * @param years since the last visit
   * @param shocks from each parameter's change at a shock
   * @param shockProbability that one has come since the last visit
   * @param day ends at this time; the readings of one day share the reproducibility error
   * @param sensitivities to each of the sources
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  public record Shared(
      String instrumentId,
      double[] calibration,
      Smoother.Loadings earlier,
      double[] walks,
      double years,
      double[] shocks,
      double shockProbability,
      long day,
      double reproducibility,
      List<String> sources,
      double[] sensitivities) {

    /** {@code errors} gives the covariance of two sources. */
    public double covariance(Shared other, ToDoubleBiFunction<String, String> errors) {
      if (instrumentId.equals(other.instrumentId)) {
        return Vectors.dot(
                calibration,
                other.calibration,
                Math.min(calibration.length, other.calibration.length))
            + earlier.covarianceBeside(other.earlier)
            + Vectors.dot(walks, other.walks) * Math.min(years, other.years)
            + Vectors.dot(shocks, other.shocks) * Math.min(shockProbability, other.shockProbability)
            + (day == other.day ? reproducibility * other.reproducibility : 0);
      }
      return SourceErrors.propagate(
          new double[][] {sensitivities},
          (s, t) -> errors.applyAsDouble(sources.get(s), other.sources.get(t)),
          new double[][] {other.sensitivities})[0][0];
    }

    public Packer pack(Packer out) {
      earlier
          .pack(out.text(instrumentId).numbers(calibration))
          .numbers(walks)
          .number(years)
          .numbers(shocks)
          .number(shockProbability)
          .whole(day);
      out.number(reproducibility).numbers(sensitivities);
      sources.forEach(out::text);
      return out;
    }

    public static Shared unpack(Unpacker in) {
      String instrumentId = in.text();
      double[] calibration = in.numbers();
      Smoother.Loadings earlier = Smoother.Loadings.unpack(in);
      double[] walks = in.numbers();
      double years = in.number();
      double[] shocks = in.numbers();
      double shockProbability = in.number();
      long day = in.whole();
      double reproducibility = in.number();
      double[] sensitivities = in.numbers();
      String[] sources = new String[sensitivities.length];
      Arrays.setAll(sources, i -> in.text());
      return new Shared(
          instrumentId,
          calibration,
          earlier,
          walks,
          years,
          shocks,
          shockProbability,
          day,
          reproducibility,
          List.of(sources),
          sensitivities);
    }
  }
}
