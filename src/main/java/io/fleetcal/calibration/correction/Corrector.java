package io.fleetcal.calibration.correction;

import io.fleetcal.calibration.model.CalibratedRange;
import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType.Method;
import io.fleetcal.calibration.model.Inversion;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.model.ReadingUncertainty;
import io.fleetcal.calibration.posterior.Component;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PosteriorForm;
import io.fleetcal.calibration.posterior.ScalarPosterior;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.RecordUnits;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.records.Screening;
import io.fleetcal.calibration.sampled.DrawMotion;
import io.fleetcal.calibration.sampled.Draws;
import io.fleetcal.calibration.sampled.Regression;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.montecarlo.DrawChecks;
import io.fleetcal.montecarlo.Quantiles;
import io.fleetcal.montecarlo.Summary;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.io.Serializable;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Corrects one instrument's field readings: Sommer's inverse problem. It is for one thread. */
public final class Corrector {
  private static final String MATCHED =
      "the instrument's posterior is not Gaussian, and is taken as the Gaussian with its mean and covariance";

  private static final String NONLINEAR =
      "the equation is too nonlinear here for method: gum; use method: auto";
  private static final String FAR_DRAWS =
      "a few far draws rule the estimate and u, as when a divisor can be 0; rely on the interval";

  /**
   * Near the edge of the domain, as near an assay's blank, some draws have no solution. The rest
   * are the posterior given that a reference exists. Past this share, the reading is within 1.6 sd
   * of the edge, and so cannot be told from it.
   */
  private static final double MOST_WITHOUT_SOLUTION = 0.05;

  /** What becomes of a reading. */
  public sealed interface Outcome permits Corrected, Rejected {}

  /** A reading that cannot be corrected. */
  public record Rejected(Rejection why) implements Outcome {
    Rejected(String reason, String message) {
      this(new Rejection(reason, message));
    }
  }

  /**
   * How readings are corrected.
   *
   * @param method null for each type's own, like {@code draws}
   */
  public record Options(
      ZoneId zone, double coverage, long seed, @Nullable Method method, @Nullable Long draws)
      implements Serializable {}

  /** One reading's first-order solution, about the posterior's mean if no shock has come. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Solution(
      String id,
      long time,
      Posterior now,
      double[] at,
      double[] gradient,
      double noise,
      double common) {}

  /** A linearised value, and whether it is within 1 % of u. */
  private record Linearised(ScalarPosterior value, boolean holds) {}

  private final Instrument instrument;
  private final CompiledType model;
  private final RecordUnits units;
  private final MixturePosterior posterior;
  private final @Nullable Draws exact;
  private final boolean isMatched;
  private final CalibratedRange range;
  private final Options options;
  private final Method method;
  private final SystematicErrors errors;

  /** The root nearest the middle of the range is taken. */
  public Corrector(
      MixturePosterior stored, @Nullable Draws draws, CalibratedRange range, Options options) {
    this(stored, draws, range, options, null);
  }

  /** For a smoothed posterior, and readings of its time. */
  Corrector(
      MixturePosterior stored,
      @Nullable Draws draws,
      CalibratedRange range,
      Options options,
      SystematicErrors.@Nullable Smoothed smoothed) {
    this.instrument = stored.instrument();
    this.model = instrument.model();
    units = new RecordUnits(instrument);
    this.range = range;
    this.options = options;
    method = Objects.requireNonNullElse(options.method(), model.type().method());
    exact = method == Method.GUM ? null : draws;
    isMatched =
        exact == null
            && (stored.form() == PosteriorForm.SAMPLED
                || (stored.form() == PosteriorForm.BOUNDED && method == Method.GUM));
    posterior =
        isMatched
            ? MixturePosterior.of(instrument, PosteriorForm.GAUSSIAN, stored.moments())
            : stored;
    errors = new SystematicErrors(posterior, options.zone(), smoothed);
  }

  /** The row's {@code reference} is not used. */
  public Outcome correct(String id, CalibrationRecord row) {
    Rejection flaw = Screening.checkRow(row);
    try {
      return flaw != null ? new Rejected(flaw) : solve(id, units.convert(row));
    } catch (RecordUnits.WrongUnit e) {
      return new Rejected(e.rejection());
    }
  }

  private Outcome solve(String id, CalibrationRecord row) {
    double[] columns = model.columnsOf(row.columns(), instrument.columns());
    Rejection flaw = flaw(row, columns);
    if (flaw != null) {
      return new Rejected(flaw);
    }
    MixturePosterior unshocked = posterior.steadyAt(row.time());
    Posterior now =
        posterior.components().size() == 1
            ? unshocked.moments()
            : posterior.moments().at(row.time());
    Inversion inversion = model.inversion();
    double[] at = Arrays.copyOf(now.mean(), inversion.unknowns());
    at[at.length - 1] = inversion.unwrapped(row.reading(), at, columns, range);
    inversion.setRow(columns, range.isEmpty() ? row.reading() : range.middle());
    double root = inversion.solve(at);
    inversion.setRow(columns, root);
    double[] gradient = Double.isFinite(root) ? inversion.gradient(at, columns, root) : null;
    if (!now.isDetermined(gradient == null ? genericCombination(at.length) : gradient)) {
      return new Rejected(
          "undetermined",
          "the instrument's records do not determine its parameters; calibrate it at more points");
    }
    if (gradient == null || !Double.isFinite(Vectors.dot(gradient, gradient))) {
      return new Rejected(
          "no_solution",
          "no reference gives this reading with a slope other than 0; check the reading and its unit");
    }
    if (inversion.hasSeveralRoots(at, columns, range, root)) {
      return new Rejected(
          "several_solutions",
          "several references in the calibrated range give this reading; calibrate each branch as an instrument");
    }
    double[] scatter = model.scatter(root, row.reading(), columns);
    Rejection noNoise = Screening.checkScatter(row, scatter);
    if (noNoise != null) {
      return new Rejected(noNoise);
    }
    double sd = Double.isNaN(row.statedU()) ? scatter[CompiledType.NOISE] : row.statedU();
    double noise = Math.sqrt(ReadingUncertainty.variance(sd, scatter[CompiledType.RESOLUTION]));
    Solution solution =
        new Solution(
            id, row.time(), now, at, gradient, noise, scatter[CompiledType.REPRODUCIBILITY]);
    Linearised first =
        method == Method.MONTE_CARLO || exact != null
            ? null
            : linearised(
                solution, unshocked.withShock(errors.shockProbability(row.time())), columns, root);
    if (first == null || (method == Method.AUTO && !first.holds)) {
      return sampled(solution);
    }
    ScalarPosterior value = first.value;
    Linearised steady =
        instrument.hasShocks() ? linearised(solution, unshocked, columns, root) : first;
    String note = first.holds ? null : NONLINEAR;
    double slope = gradient[at.length - 1];
    double u = value.u();
    double random = Math.min(u, Math.abs(slope) * noise);
    double systematic =
        posterior.form() == PosteriorForm.MIXTURE
            ? Math.sqrt((u - random) * (u + random))
            : errors.sd(now, gradient, slope * solution.common);
    Quantiles.Interval interval = value.shortest(options.coverage());
    return new Corrected(
        posterior.form(),
        value.mean(),
        u,
        steady == null ? Double.NaN : steady.value.u(),
        random,
        systematic,
        interval.low(),
        interval.high(),
        Math.abs(slope) * solution.common,
        () -> errors.of(now, gradient, slope * solution.common, systematic),
        !isMatched ? note : note == null ? MATCHED : MATCHED + "; " + note);
  }

  /** The value to first order within each component; null if one has no solution. */
  private @Nullable Linearised linearised(
      Solution solution, MixturePosterior then, double[] columns, double start) {
    Inversion inversion = model.inversion();
    ScalarPosterior value = new ScalarPosterior();
    boolean holds = true;
    for (Component component : then.components()) {
      double[] at = solution.at.clone();
      System.arraycopy(component.gaussian().mean(), 0, at, 0, at.length - 1);
      double root = Arrays.equals(at, solution.at) ? start : inversion.solve(at);
      double[] gradient =
          Arrays.equals(at, solution.at)
              ? solution.gradient
              : inversion.gradient(at, columns, root);
      // The reading's own errors are one more unit normal, and the last of the unknowns.
      double[][] ofParameters = component.gaussian().root();
      int last = ofParameters[0].length;
      double[] loadings = Arrays.copyOf(component.gaussian().loadings(gradient), last + 1);
      double own = Math.sqrt(solution.noise * solution.noise + solution.common * solution.common);
      loadings[last] = gradient[at.length - 1] * own;
      if (!Double.isFinite(root + Vectors.dot(loadings, loadings))) {
        return null;
      }
      if (holds && component.weight() >= Posterior.SLIGHT_WEIGHT) {
        holds = inversion.holdsToFirstOrder(at, columns, root, ofParameters, own, loadings);
      }
      value.add(component, root, loadings);
    }
    return new Linearised(value, holds);
  }

  /** A linear combination that is determined only if every parameter is. */
  private static double[] genericCombination(int size) {
    double[] weights = new double[size];
    Arrays.setAll(weights, i -> Math.sqrt(2 + i * Math.PI));
    return weights;
  }

  private @Nullable Rejection flaw(CalibrationRecord row, double[] columns) {
    Rejection flaw = Screening.checkColumns(columns, model);
    if (flaw != null) {
      return flaw;
    }
    if (!model.hasSlopeInReference()) {
      return new Rejection(
          "no_solution",
          "the type's equation does not use reference, or only in steps, so there is nothing to solve for");
    }
    if (row.time() < posterior.time()) {
      return beforeLastVisit(
          "the calibration does not hold its earlier records, as one of release 1.0.0 or of a very long history does not; run recalibrate again");
    }
    return Double.isNaN(row.statedU())
            && Double.isNaN(row.expanded())
            && model.type().noise() == null
        ? new Rejection("no_noise", "the row has no u and its type no noise; give one of them")
        : null;
  }

  /**
   * Each draw is solved with and without the reading's noise, which parts random from systematic.
   */
  private Outcome sampled(Solution solution) {
    long key = StreamKeys.of(options.seed(), instrument.id(), solution.id);
    Draws parameters = exact == null ? Draws.of(posterior, key) : exact;
    Summary summary = draw(solution, parameters, key, errors.shockProbability(solution.time));
    return summarised(
        solution,
        summary,
        instrument.hasShocks() ? draw(solution, parameters, key, 0) : summary,
        parameters);
  }

  private Summary draw(Solution solution, Draws parameters, long key, double shockProbability) {
    Inversion inversion = model.inversion();
    int reading = inversion.unknowns() - 1;
    long draws = Objects.requireNonNullElse(options.draws(), model.type().draws());
    DrawMotion motion = new DrawMotion(instrument, key);
    RandomStream stream = new RandomStream(key);
    double[][] block = inversion.block(Blocks.SIZE);
    double[][] values = Arrays.copyOf(block, reading + 3);

    for (int i = reading; i < values.length; i++) {
      values[i] = new double[Blocks.SIZE];
    }
    double[] whole = values[reading];
    double[] quiet = values[reading + 1];
    double[] normals = new double[Blocks.SIZE];
    LongConsumer draw =
        index -> {
          int n = Blocks.size(index, draws);
          parameters.fill(index, block, n);
          motion.advance(index, block, n, posterior.yearsTo(solution.time), shockProbability);
          stream
              .restart(StreamKeys.with(StreamKeys.with(key, "reading"), index))
              .normals(normals, n);
          Vectors.affine(solution.at[reading], solution.common, normals, block[reading], n);
          inversion.solve(block, quiet, n);
          stream.normals(normals, n);
          Vectors.addScaled(solution.noise, normals, block[reading], n);
          inversion.solve(block, whole, n);
          Vectors.subtract(whole, quiet, values[reading + 2], n);
        };
    return Summary.of(draws, values, options.coverage(), draw);
  }

  private Outcome summarised(Solution solution, Summary summary, Summary steady, Draws parameters) {
    long draws = summary.draws() + summary.invalidDraws();
    int reading = solution.at.length - 1;
    if (summary.invalidDraws() > MOST_WITHOUT_SOLUTION * draws) {
      return new Rejected(
          "no_solution",
          "%d of %d draws have no solution: within its uncertainty the reading lies outside what the instrument can indicate"
              .formatted(summary.invalidDraws(), draws));
    }
    double u = summary.u(reading);
    double parts = Math.hypot(summary.u(reading + 1), summary.u(reading + 2));
    double systematic = parts == 0 ? 0 : u * summary.u(reading + 1) / parts;
    double random = parts == 0 ? 0 : u * summary.u(reading + 2) / parts;
    double[] slopes = Regression.of(parameters, solution.now, summary).slopes(reading + 1);

    double common = solution.gradient[reading] * solution.common;
    Quantiles quantiles = summary.quantiles(reading);
    Quantiles.Interval interval = quantiles.shortest(options.coverage());
    List<String> notes = new ArrayList<>();
    if (isMatched) {
      notes.add(MATCHED);
    }
    if (summary.invalidDraws() > 0) {
      notes.add(
          "%d of %d draws have no solution, and were left out"
              .formatted(summary.invalidDraws(), draws));
    }
    if (DrawChecks.isRuledByFarDraws(summary, reading, quantiles)) {
      notes.add(FAR_DRAWS);
    }
    return new Corrected(
        posterior.form().drawn(),
        summary.mean(reading),
        u,
        steady.u(reading),
        random,
        systematic,
        interval.low(),
        interval.high(),
        Math.abs(common),
        () -> errors.of(solution.now, slopes, common, systematic),
        notes.isEmpty() ? null : String.join("; ", notes));
  }

  /** For a reading from before the last visit that cannot be smoothed. */
  Rejection beforeLastVisit(String why) {
    return new Rejection(
        "before_last_visit",
        "the reading is from before the instrument's last visit, %s, and %s, or use a run with an earlier as_of"
            .formatted(Times.instant(posterior.time()), why));
  }
}
