package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.tuning.Setting.Kind;
import io.fleetcal.calibration.tuning.SettingSearch.Curvature;
import io.fleetcal.calibration.tuning.SettingSearch.Precision;
import io.fleetcal.calibration.tuning.TunedType.Estimate;
import io.fleetcal.calibration.tuning.TunedType.Holdout;
import io.fleetcal.numeric.Rounding;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Tunes one type: finds which settings its histories show, the mode of their posterior from several
 * starts, the evidence's maximum and the posterior's means near that mode, and the settings that
 * each half of the fleet would give. Effort is planned by counts and never by the clock, so the
 * result is the same on any machine.
 */
public final class Tuner {
  /**
   * A filter with shocks and blunders takes about this many times as long, or more if they are
   * common.
   */
  private static final int MIXTURE_COST = 5;

  /**
   * The {@link #work} of a gradient that takes some tenths of a second. A costlier search finds its
   * way on smaller samples, and takes fewer pains.
   */
  private static final double CHEAP = 25_000;

  /** Each sample is this many times the one before. */
  private static final double GROWTH = 5;

  /** Fewer instruments than this are no guide to the rest. */
  private static final int LEAST_INSTRUMENTS = 25;

  /** A mixture is fitted to at least so many records and instruments, if the type has them. */
  private static final int SAMPLE_RECORDS = 50_000;

  private static final int SAMPLE_INSTRUMENTS = 1000;

  /** Each evaluation factorises a matrix of this size, in about a millisecond. */
  private static final int MOST_SHARED = 200;

  /** A setting that moves the visits' log evidence by less than this has no effect but rounding. */
  private static final double NO_EFFECT = 1e-7;

  /** With so many visits for each setting, their outer products give its correlations well. */
  private static final int VISITS_A_SETTING = 10;

  // Steps of the finite differences, in sd. The evidence has small jumps, which short steps would
  // magnify, where a nonlinear equation takes one more iteration and where a mixture merges anew.
  private static final double LINEAR_STEP = 0.02;
  private static final double NONLINEAR_STEP = 0.1;
  private static final double MIXTURE_STEP = 0.2;

  /** The jumps, of 0.001 for each instrument, are then small beside a second difference of 0.25. */
  private static final double MIXTURE_STEP_FOR_U = 0.5;

  // Gains in log evidence for each setting that end a search: last steps of 0.01, 0.06, 0.2, 0.5 u.
  private static final double FINE = 5e-5;
  private static final double FAIR = 2e-3;
  private static final double THRIFTY = 2e-2;
  private static final double ROUGH = 0.125;

  private final Tunable type;
  private final HistorySource source;
  private final Scales scales;
  private final double share;
  private final Map<Setting, String> leftOut = new HashMap<>();
  private final List<String> remarks = new ArrayList<>();

  private Tuner(Tunable type, HistorySource source) {
    this.type = type;
    this.source = source;
    scales = new Scales(type, source.sample());
    // With this share, all the gradients together cost about as much as two passes over the fleet.
    double affordable = 1.0 / (MIXTURE_COST * type.settings().size());
    double needed =
        Math.max(
            SAMPLE_RECORDS / (double) source.records(),
            SAMPLE_INSTRUMENTS / (double) source.instruments());
    double wanted = Math.max(affordable, needed);
    // A sample of half the fleet or more saves too little.
    share = type.hasMixture() && wanted < 0.5 ? wanted : 1;
  }

  public static TunedType tune(Tunable type, HistorySource source) {
    return new Tuner(type, source).tune();
  }

  private TunedType tune() {
    Evidence evidence = evidence();
    if (evidence.priors().isEmpty()) {
      return new TunedType(
          estimates(evidence, Map.of()),
          List.of(new Holdout(Subset.between(0, 0), evidence.fixed())));
    }
    SettingSearch mode = tryLargeBlunder(evidence, findMode(evidence));
    double[] means = PosteriorMeans.of(evidence, mode.point(), mode.information());
    SettingSearch maximum = mode.continuedOn(evidence, precision(evidence)).findMaximum();
    Stencil stencil =
        maximum.measure(type.hasMixture() ? MIXTURE_STEP_FOR_U : precision(evidence).step());
    boolean isExact =
        !type.hasMixture() || stencil.visits() < (long) VISITS_A_SETTING * means.length;
    double[] us =
        Uncertainties.of(
            evidence.priors(),
            maximum.point(),
            stencil.gradient(),
            isExact ? stencil.hessian() : stencil.approximateHessian());
    boolean isSettled = mode.isSettled() && maximum.isSettled();
    Map<Setting, Estimate> found = new HashMap<>();
    for (int i = 0; i < means.length; i++) {
      SettingPrior prior = evidence.priors().get(i);
      double x = maximum.point()[i];
      List<String> notes = new ArrayList<>();
      (isSettled
              ? note(prior, x, us[i])
              : Optional.of("the search did not settle; tune fewer settings"))
          .ifPresent(notes::add);
      notes.addAll(remarks);
      found.put(
          prior.setting(),
          new Estimate(
              prior.setting(),
              prior.valueAt(x),
              isSettled ? us[i] : Double.NaN,
              prior.valueAt(means[i]),
              notes));
    }
    return new TunedType(estimates(evidence, found), holdouts(evidence, mode, means));
  }

  private static Optional<String> note(SettingPrior prior, double x, double u) {
    if (prior.isAtRounding(x)) {
      return Optional.of(
          "it is the least that the rounding of the readings allows; state `resolution`");
    }
    if (x >= prior.most()) {
      return Optional.of(
          "it is at its upper bound: the errors have heavy tails, and not only rare events");
    }
    if (Double.isNaN(u)) {
      return Optional.of(
          "the histories do not determine it apart from the other settings, so `used` leans on its prior");
    }
    return prior.isPositive() && u > prior.valueAt(x)
        ? Optional.of("the histories cannot tell it from 0")
        : Optional.empty();
  }

  private List<Estimate> estimates(Evidence evidence, Map<Setting, Estimate> found) {
    List<Estimate> estimates = new ArrayList<>();
    for (Setting setting : type.settings()) {
      String why =
          leftOut.getOrDefault(setting, "the histories say nothing of it, so it stays as stated");
      double fixed = evidence.fixed()[estimates.size()];
      estimates.add(
          found.getOrDefault(
              setting, new Estimate(setting, Double.NaN, Double.NaN, fixed, List.of(why))));
    }
    return estimates;
  }

  /** Over the settings that the histories show. */
  private Evidence evidence() {
    double[] fixed = new double[type.settings().size()];
    Arrays.fill(fixed, Double.NaN);
    List<SettingPrior> priors = new ArrayList<>();
    for (Setting setting : type.settings()) {
      if (type.isAll() && setting.kind() == Kind.REPRODUCIBILITY && scales.hasCertifiedU()) {
        leftOut.put(
            setting,
            "it stays as stated, since a smaller one would claim better than the certificates");
      } else if (type.isAll()
          && setting.kind() == Kind.REPRODUCIBILITY
          && !scales.showsReproducibility()) {
        fixed[type.settings().indexOf(setting)] = 0;
        leftOut.put(setting, "no visit has two readings, so `noise` includes it");
      } else {
        Optional.ofNullable(SettingPrior.of(setting, scales)).ifPresent(priors::add);
      }
    }
    Evidence all = new Evidence(type, source, Subset.between(0, share), priors, fixed, new int[0]);
    Scores census = all.score(Starts.of(type, priors).get(0), List.of());
    if (census.tested == 0) {
      Arrays.fill(fixed, Double.NaN);
      type.settings()
          .forEach(
              setting -> leftOut.put(setting, "no visit could be tested against a prediction"));
      return new Evidence(type, source, all.subset(), List.of(), fixed, new int[0]);
    }
    if (share < 1) {
      remarks.add("fitted to " + Rounding.percent(share) + " of the instruments, chosen by id");
    }
    return new Evidence(type, source, all.subset(), effective(all), fixed, sharedErrors(census));
  }

  /** The settings that change some visit's evidence. Most show that on the smallest sample. */
  private List<SettingPrior> effective(Evidence all) {
    List<SettingPrior> priors = all.priors();
    double[] start = Starts.of(type, priors).get(0);
    BitSet shown = new BitSet();
    for (Subset sample : samples(all)) {
      int[] open = IntStream.range(0, start.length).filter(i -> !shown.get(i)).toArray();
      if (open.length > 0) {
        List<double[]> moved =
            Arrays.stream(open)
                .mapToObj(
                    i -> Evidence.moved(start, i, priors.get(i).isPositive() ? start[i] : 0.1))
                .toList();
        Scores scores = all.of(sample).score(start, moved);
        for (int k = 0; k < open.length; k++) {
          shown.set(open[k], Math.sqrt(scores.products[k + 1][k + 1]) > NO_EFFECT);
        }
      }
    }
    return shown.stream().mapToObj(priors::get).toList();
  }

  /** The latent errors that the most instruments used. */
  private int[] sharedErrors(Scores census) {
    List<Integer> shared =
        census.users.entrySet().stream()
            .filter(entry -> entry.getValue() > 1)
            .sorted(Map.Entry.<Integer, Long>comparingByValue().reversed())
            .map(Map.Entry::getKey)
            .toList();
    if (shared.size() > MOST_SHARED) {
      remarks.add(
          "of %d shared certificate errors, all but the %d most used count anew for each instrument"
              .formatted(shared.size(), MOST_SHARED));
    }
    return shared.stream().limit(MOST_SHARED).mapToInt(Integer::intValue).sorted().toArray();
  }

  /** A measure of the time that one gradient takes. */
  private double work(Evidence evidence) {
    double part = evidence.subset().to() - evidence.subset().from();
    return part
        * (double) source.records()
        * evidence.priors().size()
        * scales.parameters()
        * (type.hasMixture() ? MIXTURE_COST : 1);
  }

  private Precision precision(Evidence evidence) {
    boolean isCheap = work(evidence) <= CHEAP;
    return precision(evidence, type.hasMixture() ? THRIFTY : isCheap ? FINE : FAIR);
  }

  private Precision precision(Evidence evidence, double tolerance) {
    double step =
        type.hasMixture() ? MIXTURE_STEP : scales.isLinear() ? LINEAR_STEP : NONLINEAR_STEP;
    boolean isCostly = type.hasMixture() || work(evidence) > CHEAP;
    return new Precision(step, tolerance, isCostly ? Curvature.CARRIED : Curvature.MEASURED);
  }

  /** Ever larger samples, up to all that is fitted. */
  private List<Subset> samples(Evidence evidence) {
    Deque<Subset> samples = new ArrayDeque<>(List.of(evidence.subset()));
    for (double part = share / GROWTH;
        work(evidence.of(samples.getFirst())) > CHEAP
            && part * (double) source.instruments() >= LEAST_INSTRUMENTS;
        part /= GROWTH) {
      samples.addFirst(Subset.between(0, part));
    }
    return List.copyOf(samples);
  }

  /** The better of a mode, and the one in which the largest error is a blunder. */
  private SettingSearch tryLargeBlunder(Evidence evidence, SettingSearch mode) {
    return Starts.withLargeBlunder(
            evidence.priors(), mode.point(), share * (double) source.records())
        .map(start -> new SettingSearch(evidence, precision(evidence), start).findMode())
        .filter(other -> evidence.posteriorLosses(mode.point(), List.of(other.point()))[0] < 0)
        .orElse(mode);
  }

  private SettingSearch findMode(Evidence evidence) {
    List<Subset> samples = samples(evidence);
    // With room for one start only, it pays to make that a good one, which spares a sample too.
    boolean isCostly = type.hasMixture() && work(evidence.of(samples.get(0))) > CHEAP / 2;
    int first = isCostly ? Math.min(1, samples.size() - 1) : 0;
    Evidence pilot = evidence.of(samples.get(first));
    List<double[]> starts =
        isCostly
            ? List.of(
                Starts.fromRobustLoss(
                    pilot, new Precision(NONLINEAR_STEP, ROUGH, Curvature.CARRIED)))
            : Starts.of(type, evidence.priors());
    if (isCostly && first == samples.size() - 1) {
      return new SettingSearch(evidence, precision(evidence), starts.get(0)).findMode();
    }
    List<SettingSearch> searches =
        starts.stream()
            .limit(Math.max(1, (long) (CHEAP / work(pilot))))
            .map(start -> new SettingSearch(pilot, precision(pilot, ROUGH), start).findMode())
            .toList();
    List<double[]> modes = searches.stream().map(SettingSearch::point).toList();
    SettingSearch search =
        searches.get(
            modes.size() == 1 ? 0 : Evidence.least(pilot.posteriorLosses(modes.get(0), modes)));
    for (int i = first + 1; i < samples.size() - 1; i++) {
      Evidence part = evidence.of(samples.get(i));
      search = search.continuedOn(part, precision(part, ROUGH)).findMode();
    }
    return search.continuedOn(evidence, precision(evidence)).findMode();
  }

  /**
   * A sample's settings are tested on the rest of the fleet. Otherwise each half of the instruments
   * is fitted to predict the other, or a lone instrument's earlier visits to predict its later
   * ones.
   */
  private List<Holdout> holdouts(Evidence evidence, SettingSearch mode, double[] means) {
    List<Scales.Revisited> revisited = scales.revisited();
    if (share < 1) {
      return List.of(new Holdout(evidence.subset(), evidence.valuesAt(means)));
    }
    boolean isAllSeen = source.sample().instruments() == source.instruments();
    if (isAllSeen && revisited.isEmpty()) {
      return List.of();
    }
    double middle = isAllSeen ? revisited.get(revisited.size() / 2).place() : 0.5;
    List<Subset> halves =
        isAllSeen && revisited.size() == 1
            ? List.of(new Subset(0, 1, revisited.get(0).middle()))
            : List.of(Subset.between(0, middle), Subset.between(middle, 1));
    List<Holdout> holdouts = new ArrayList<>();
    for (Subset half : halves) {
      Evidence part = evidence.of(half);
      Precision precision = precision(evidence, type.hasMixture() ? ROUGH : THRIFTY);
      double[] point = mode.continuedOn(part, precision).findMode().point().clone();
      // The means lie as far above the mode as they do for the whole fleet.
      for (int i = 0; i < point.length; i++) {
        SettingPrior prior = evidence.priors().get(i);
        point[i] =
            prior.isPositive() ? prior.clamp(point[i] * means[i] / mode.point()[i]) : point[i];
      }
      holdouts.add(new Holdout(half, evidence.valuesAt(point)));
    }
    return holdouts;
  }
}
