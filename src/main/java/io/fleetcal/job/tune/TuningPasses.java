package io.fleetcal.job.tune;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.calibration.tuning.CandidateScorer;
import io.fleetcal.calibration.tuning.CandidateScorer.Scores;
import io.fleetcal.calibration.tuning.Loss;
import io.fleetcal.calibration.tuning.SettingSearch;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.TypeTuning;
import io.fleetcal.job.Context;
import io.fleetcal.job.fleet.input.Histories;
import io.fleetcal.numeric.random.StreamKeys;
import java.io.Serializable;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.spark.broadcast.Broadcast;

/** The passes over the cached histories. One Spark job scores every candidate of every type. */
record TuningPasses(Context context, Histories histories, double coverage) {
  /** A type with more than these finds its way on a sample, and ends on the whole fleet. */
  private static final int SAMPLE_RECORDS = 30_000;

  private static final int SAMPLE_INSTRUMENTS = 300;

  /**
   * One type's part in a pass.
   *
   * @param share that of the type's instruments that take part
   * @param scale a factor on the certificates' uncertainties
   */
  private record Request(List<InstrumentType> candidates, Loss loss, double share, double scale)
      implements Serializable {}

  /** How well each type's visits were predicted under a job's settings. */
  Map<String, Scores> backtest(FleetSpec spec) {
    Map<String, Request> requests = new HashMap<>();
    spec.types()
        .forEach((name, type) -> requests.put(name, new Request(List.of(type), Loss.PLAIN, 1, 1)));
    return score(requests);
  }

  /** {@code sizes} is any backtest. */
  Map<String, SettingSearch> search(
      JobFile file, List<TypeTuning> tunings, Map<String, Scores> sizes) {
    Map<String, SettingSearch> searches = new LinkedHashMap<>();
    Map<String, Double> shares = new HashMap<>();
    for (TypeTuning tuning : tunings) {
      Scores size = Objects.requireNonNull(sizes.get(tuning.type()));
      double share =
          Math.max(
              SAMPLE_RECORDS / (double) size.records(),
              SAMPLE_INSTRUMENTS / (double) size.instruments());
      // A sample of half the fleet or more saves too little to pay for the passes after it.
      shares.put(tuning.type(), share < 0.5 ? share : 1);
      searches.put(tuning.type(), new SettingSearch(tuning.starts(), lossOf(tuning)));
    }
    for (int pass = 1; ; pass++) {
      Map<String, Request> requests = new HashMap<>();
      for (TypeTuning tuning : tunings) {
        SettingSearch search = Objects.requireNonNull(searches.get(tuning.type()));
        if (search.isDone() && shares.getOrDefault(tuning.type(), 1.0) < 1) {
          shares.remove(tuning.type());
          search.refine();
        }
        if (!search.isDone()) {
          requests.put(
              tuning.type(),
              request(
                  file, tuning, search.candidates(), shares.getOrDefault(tuning.type(), 1.0), 1));
        }
      }
      if (requests.isEmpty()) {
        return searches;
      }
      if (pass == 1 || pass % 10 == 0) {
        context.progress("Searching for the settings" + (pass == 1 ? "" : ", pass " + pass));
      }
      score(requests)
          .forEach((type, scores) -> Objects.requireNonNull(searches.get(type)).accept(scores));
    }
  }

  /** For each type, the settings that its certificates' actual errors can move by more than u. */
  Map<String, BitSet> biases(
      JobFile file,
      List<TypeTuning> tunings,
      Map<String, SettingSearch> found,
      Map<String, Scores> sizes) {
    Map<String, CertificateBias> checks = new HashMap<>();
    Map<String, Request> requests = new HashMap<>();
    for (TypeTuning tuning : tunings) {
      SettingSearch search = Objects.requireNonNull(found.get(tuning.type()));
      double certificates = Objects.requireNonNull(sizes.get(tuning.type())).sharedCertificates();
      if (certificates > 0 && search.isSettled()) {
        CertificateBias check = new CertificateBias(search, certificates);
        checks.put(tuning.type(), check);
        requests.put(tuning.type(), request(file, tuning, check.candidates(), 1, check.scale()));
      }
    }
    Map<String, BitSet> biases = new HashMap<>();
    if (!requests.isEmpty()) {
      score(requests)
          .forEach(
              (type, scores) ->
                  biases.put(type, Objects.requireNonNull(checks.get(type)).settings(scores)));
    }
    return biases;
  }

  private static Request request(
      JobFile file, TypeTuning tuning, List<double[]> points, double share, double scale) {
    List<InstrumentType> candidates =
        points.stream().map(values -> tuning.candidate(file, values)).toList();
    return new Request(candidates, lossOf(tuning), share, scale);
  }

  private Map<String, Scores> score(Map<String, Request> requests) {
    Broadcast<Laboratory> laboratory = histories.laboratory();
    List<String> columns = histories.recordColumns();
    double level = coverage;
    double widest = requests.values().stream().mapToDouble(Request::share).max().orElse(1);
    return histories
        .of(id -> place(id) < widest)
        .mapPartitions(
            all -> {
              Map<String, CandidateScorer> scorers = new HashMap<>();
              requests.forEach(
                  (type, request) ->
                      scorers.put(
                          type,
                          new CandidateScorer(
                              request.candidates,
                              columns,
                              laboratory.value().scaled(request.scale),
                              request.loss,
                              level)));
              all.forEachRemaining(
                  history -> {
                    Request request = requests.get(history.type());
                    if (request != null && place(history.id()) < request.share) {
                      Objects.requireNonNull(scorers.get(history.type()))
                          .add(history.id(), history.time(), history.row(), history.records());
                    }
                  });
              Map<String, Scores> scores = new HashMap<>();
              scorers.forEach((type, scorer) -> scores.put(type, scorer.scores()));
              return List.of(scores).iterator();
            })
        .fold(
            new HashMap<>(),
            (a, b) -> {
              b.forEach((type, scores) -> a.merge(type, scores, Scores::combine));
              return a;
            });
  }

  /** A number from 0 to 1 that depends on the id alone. */
  private static double place(String id) {
    return (StreamKeys.of(0, id) >>> 11) * 0x1p-53;
  }

  private static Loss lossOf(TypeTuning tuning) {
    return tuning.isRobust() ? Loss.ROBUST : Loss.PLAIN;
  }
}
