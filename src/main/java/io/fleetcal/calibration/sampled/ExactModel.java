package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.filter.Filter;
import io.fleetcal.calibration.filter.History;
import io.fleetcal.calibration.filter.StateLayout;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.calibration.sampled.HistoryLikelihood.Occasion;
import io.fleetcal.calibration.sampled.HistoryLikelihood.Reading;
import io.fleetcal.calibration.sampled.HistoryLikelihood.Sum;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.distribution.Distribution;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.inference.JointPrior;
import io.fleetcal.inference.Likelihood;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The unknowns of an instrument without a random walk, and its visits in terms of them. They are
 * the parameters and rates at the origin, the latent errors of the certificates, and for each
 * adjustment or restart either a jump or, where the value is forgotten, a new one.
 */
final class ExactModel {
  /**
   * How many times its own size the prior of a value that was later forgotten spans, if need be.
   */
  private static final double WIDE = 100;

  private final Instrument instrument;
  private final Posterior gaussian;
  private final List<String> names;
  private final List<Quantity> priors;
  private final List<Occasion> visits = new ArrayList<>();
  private final List<Integer> forgotten = new ArrayList<>();

  /** Each parameter less its drift, and the time from which that drift counts. */
  private final Sum[] levels;

  private final long[] since;
  private final int firstLatent;
  private int readings;

  /** It may throw {@link HistoryNeeded}. */
  ExactModel(Instrument instrument, @Nullable Filter filter, Posterior gaussian) {
    this.instrument = instrument;
    this.gaussian = gaussian;
    names = new ArrayList<>(instrument.model().quantities());
    priors = new ArrayList<>(instrument.priors());
    firstLatent = priors.size();
    levels = new Sum[instrument.model().parameters()];
    since = new long[levels.length];
    Arrays.setAll(levels, i -> Sum.ZERO.plus(i, 1));
    Arrays.fill(since, filter == null ? gaussian.time() : filter.state().layout().origin());
    if (filter != null) {
      StateLayout layout = filter.state().layout();
      for (int slot = layout.firstLatent(); slot < layout.size(); slot++) {
        add("a certificate's error", Quantity.normal(0, 1));
      }
      filter.wholeHistory().forEach(step -> take(layout, step));
    }
  }

  private int add(String name, Quantity prior) {
    names.add(name);
    priors.add(prior);
    return priors.size() - 1;
  }

  private void take(StateLayout layout, History.Step step) {
    long time = step.visit().time();
    for (int i = 0; i < levels.length && step.jumps() > 0; i++) {
      double jump = instrument.jumps()[i] * Math.sqrt(step.jumps());
      if (Double.isInfinite(jump)) {
        forgotten.add(levels[i].unknowns()[0]);
        levels[i] = Sum.ZERO.plus(add(names.get(i), JointPrior.flat(gaussian.mean()[i])), 1);
        since[i] = time;
      } else if (jump > 0) {
        levels[i] = levels[i].plus(add("a jump of " + names.get(i), Quantity.normal(0, jump)), 1);
      }
    }
    if (step.used()) {
      List<Reading> taken = new ArrayList<>();
      step.visit().usable().forEach(each -> taken.add(reading(layout, each, time)));
      visits.add(new Occasion(Arrays.copyOf(quantitiesAt(time), levels.length), taken));
      readings += taken.size();
    }
  }

  private Reading reading(StateLayout layout, UsableReading observation, long time) {
    Sum error = Sum.ZERO;
    Certificate certificate = observation.certificate();
    if (certificate != null) {
      int[] slots = layout.slots(layout.register(certificate));
      double[] loadings = new double[Certificate.LATENTS];
      observation.loadings(certificate, time, loadings);
      for (int latent = 0; latent < slots.length; latent++) {
        if (slots[latent] != StateLayout.NO_SLOT) {
          error = error.plus(firstLatent + slots[latent] - layout.firstLatent(), loadings[latent]);
        }
      }
    }
    double sd = Math.sqrt(observation.variance());
    return new Reading(
        observation.reading(),
        sd,
        observation.reproducibility() / sd,
        observation.nominal(time),
        error,
        observation.columns());
  }

  /** The parameters and then the rates, at a time not before the last visit taken. */
  Sum[] quantitiesAt(long time) {
    int[] rates = instrument.model().rates();
    Sum[] sums = new Sum[firstLatent];
    for (int i = 0; i < sums.length; i++) {
      sums[i] = i < levels.length ? levels[i] : Sum.ZERO.plus(i, 1);
      if (i < levels.length && rates[i] >= 0 && time != since[i]) {
        sums[i] = sums[i].plus(rates[i], Times.years(since[i], time));
      }
    }
    return sums;
  }

  int unknowns() {
    return priors.size();
  }

  int readings() {
    return readings;
  }

  int firstLatent() {
    return firstLatent;
  }

  boolean hasForgotten() {
    return !forgotten.isEmpty();
  }

  List<Likelihood> likelihoods() {
    return visits.isEmpty()
        ? List.of()
        : List.of(new HistoryLikelihood(instrument.model(), priors.size(), visits));
  }

  JointPrior prior() {
    return prior(List.of());
  }

  /**
   * The same with a very wide normal prior for each flat value that was later forgotten, for its
   * own visits need not have determined it.
   */
  JointPrior widenedPrior() {
    return prior(forgotten);
  }

  private JointPrior prior(List<Integer> widened) {
    List<Quantity> stated = new ArrayList<>(priors);
    for (int i = 0; i < stated.size(); i++) {
      if (stated.get(i).isFlat()) {
        int quantity = names.indexOf(names.get(i));
        double mean = gaussian.mean()[quantity];
        double[] root = gaussian.root()[quantity];
        Distribution flat = stated.get(i).distribution();
        if (widened.contains(i)) {
          stated.set(
              i,
              Quantity.normal(mean, WIDE * (Math.abs(mean) + Math.sqrt(Vectors.dot(root, root)))));
        } else if (mean > flat.lower() && mean < flat.upper()) {
          stated.set(i, new Quantity(mean, stated.get(i).u(), stated.get(i).parts()));
        }
      }
    }
    double[][] given = instrument.correlationMatrix();
    double[][] correlation = new double[stated.size()][];
    for (int i = 0; i < correlation.length; i++) {
      correlation[i] =
          Arrays.copyOf(i < given.length ? given[i] : new double[0], correlation.length);
      correlation[i][i] = 1;
    }
    return JointPrior.of(names, stated, correlation);
  }
}
