package io.fleetcal.job.tune;

import io.fleetcal.calibration.model.InstrumentType.OnConflict;
import io.fleetcal.calibration.tuning.CandidateScorer.Scores;
import io.fleetcal.calibration.tuning.SettingSearch;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.Locations;
import io.fleetcal.config.Node;
import io.fleetcal.config.Settings;
import io.fleetcal.config.TypeTuning;
import io.fleetcal.config.TypeTuning.Setting;
import io.fleetcal.job.Context;
import io.fleetcal.job.Job;
import io.fleetcal.job.JobResult;
import io.fleetcal.job.TextTable;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.input.FleetTables;
import io.fleetcal.job.fleet.input.Histories;
import io.fleetcal.lake.run.OutputFolder;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.RowWriter;
import io.fleetcal.lake.table.Table;
import io.fleetcal.numeric.Rounding;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Estimates the types' noise and drift settings from the fleet's history. */
public final class TuneJob implements Job {
  private static final String TUNED = "tuned.yaml";
  private static final Table SETTINGS =
      Table.named("settings")
          .text("type", "setting")
          .number("estimate", "u", "start")
          .bool("is_factor")
          .text("message");
  private static final Table BACKTEST =
      Table.named("backtest")
          .text("type")
          .count("visits")
          .number("covered", "covered_before")
          .count("conflicts");

  /** So much less coverage than stated is not worth a warning, however many visits show it. */
  private static final double TOLERATED_SHORTFALL = 0.03;

  private final JobFile file;
  private final FleetSpec spec;
  private final List<TypeTuning> tunings;
  private final Settings settings;

  public TuneJob(JobFile file) {
    this.file = file;
    this.spec = FleetSpec.read(file);
    this.tunings = TypeTuning.read(file);
    // Its runs and its views stand beside those of recalibrate, and must not replace them.
    JobFile apart = file;
    if (!file.root().require("output").isFromCommandLine()) {
      apart =
          apart.withText(
              List.of("output"), spec.settings().output().replaceFirst("/+$", "") + "-tuned");
    }
    Node views = file.root().get("views").orElse(null);
    if (views != null && !views.isFromCommandLine()) {
      apart = apart.withText(List.of("views"), views.text() + "_tuned");
    }
    this.settings = FleetSpec.read(apart).settings();
  }

  @Override
  public void check(Context context) {
    OutputFolder.requireRoom(settings.output(), context.hadoop());
    new FleetTables(context, spec).check(file);
  }

  @Override
  public JobResult run(Context context) {
    try (Run run =
            Run.begin("tune", file, settings, List.of(SETTINGS, BACKTEST, Rejects.TABLE), context);
        Histories histories = new Histories(context, run, file, spec)) {
      context.progress("Testing the starting values");
      TuningPasses passes = new TuningPasses(context, histories, settings.coverage());
      JobFile started = file;
      for (TypeTuning tuning : tunings) {
        started = tuning.apply(started, tuning.starts());
      }
      Map<String, Scores> before = passes.backtest(FleetSpec.read(started));
      Map<String, SettingSearch> searches = passes.search(file, tunings, before);

      Map<String, BitSet> biases = passes.biases(file, tunings, searches, before);
      JobFile tuned = file;
      TextTable found = new TextTable("type", "setting", "start", "estimate", "u", "");
      for (TypeTuning tuning : tunings) {
        SettingSearch search = Objects.requireNonNull(searches.get(tuning.type()));
        long visits = Objects.requireNonNull(before.get(tuning.type())).visits();
        if (visits > 0) {
          tuned =
              tuning.apply(
                  tuned, Arrays.stream(search.estimates()).map(TuneJob::shortened).toArray());
        }
        List<Setting> biased =
            biases.getOrDefault(tuning.type(), new BitSet()).stream()
                .mapToObj(tuning.settings()::get)
                .toList();
        warnOfBias(context, tuning, biased);
        run.write(
            writer -> writeSettings(tuning, search, visits, biased, writer.rows(SETTINGS), found));
      }
      context.progress("Backtesting");
      FleetSpec result = FleetSpec.read(tuned);
      TextTable tested = backtest(context, run, before, passes.backtest(result));
      histories.writeRejects(result);
      run.writeFile(TUNED, withOwnOutput(tuned).toYaml());
      run.manifest().put("coverage", settings.coverage());
      RunCounts counts = histories.counts();
      return JobResult.finish(run, counts.inputRows(), counts.rejectedRows())
          .withLine(found + "\n" + tested)
          .withLine(Rejects.summary(counts.rejected(), counts.inputRows()))
          .withLocationLine()
          .withLine("The tuned job: " + Locations.display(run.location()) + "/" + TUNED);
    }
  }

  private static void warnOfBias(Context context, TypeTuning tuning, List<Setting> biased) {
    if (!biased.isEmpty()) {
      context.warn(
          "a few certificates serve many instruments of '%s', and their actual errors may bias %s by more than the stated u. Tune again with a copy of `standards` in which `correction` includes the errors that `learning: fleet` finds, and u is 0."
              .formatted(
                  tuning.type(), String.join(", ", biased.stream().map(Setting::name).toList())));
    }
  }

  /** Six digits, which keep tuned.yaml readable and are far finer than any estimate's u. */
  private static double shortened(double value) {
    return new BigDecimal(value).round(new MathContext(6)).doubleValue();
  }

  /** An output on the command line is where this run goes, not where recalibrate's should. */
  private JobFile withOwnOutput(JobFile tuned) {
    if (!file.root().require("output").isFromCommandLine()) {
      return tuned;
    }
    String own =
        file.asWritten()
            .root()
            .get("output")
            .map(Node::location)
            .orElse(settings.output() + "-fleet");
    return tuned.withText(List.of("output"), own);
  }

  private static void writeSettings(
      TypeTuning tuning,
      SettingSearch search,
      long visits,
      List<Setting> biased,
      RowWriter rows,
      TextTable printed) {
    boolean hasVisits = visits > 0;
    for (int i = 0; i < tuning.settings().size(); i++) {
      Setting setting = tuning.settings().get(i);
      double start = tuning.starts()[i];
      double estimate = hasVisits ? shortened(search.estimates()[i]) : Double.NaN;
      double u = hasVisits && search.isSettled() ? search.u(i) : Double.NaN;
      String message =
          hasVisits
              ? message(search, estimate, u, setting, biased)
              : "no visit could be tested against a prediction";
      rows.text(tuning.type()).text(setting.name()).number(estimate).number(u).number(start);
      rows.bool(setting.shape() != null).text(message).end();
      printed.row(
          tuning.type(),
          setting.name() + (setting.shape() == null ? "" : " (factor)"),
          Rounding.significant(start, 3),
          !hasVisits
              ? "-"
              : Double.isNaN(u) ? Rounding.significant(estimate, 3) : Rounding.value(estimate, u),
          Double.isNaN(u) ? "-" : Rounding.u(u),
          Objects.toString(message, ""));
    }
  }

  private static @Nullable String message(
      SettingSearch search, double estimate, double u, Setting setting, List<Setting> biased) {
    if (!search.isSettled()) {
      return "the search did not settle; tune fewer settings, or start nearer";
    }
    if (Double.isNaN(u)) {
      return "the histories do not determine it apart from the other settings, or it is too small to matter; fix it, or one of them";
    }
    if (biased.contains(setting)) {
      return "the actual errors of a few shared certificates may move it by more than its u";
    }
    return u > estimate ? "the histories cannot tell it from 0" : null;
  }

  private TextTable backtest(
      Context context, Run run, Map<String, Scores> before, Map<String, Scores> after) {
    String level = Rounding.percent(settings.coverage());
    TextTable printed =
        new TextTable(
            "type", "visits", "inside the " + level + " prediction", "at the start", "conflicts");
    run.write(
        writer -> {
          for (TypeTuning tuning : tunings) {
            Scores scores = Objects.requireNonNull(after.get(tuning.type()));
            double earlier = Objects.requireNonNull(before.get(tuning.type())).covered();
            RowWriter rows = writer.rows(BACKTEST).text(tuning.type()).count(scores.visits());
            rows.number(scores.covered()).number(earlier).count(scores.conflicts()).end();
            printed.row(
                tuning.type(),
                Long.toString(scores.visits()),
                percent(scores.covered()),
                percent(earlier),
                Long.toString(scores.conflicts()));
            advise(context, tuning, scores);
          }
        });
    return printed;
  }

  private static String percent(double share) {
    return Double.isNaN(share) ? "-" : Rounding.percent(share);
  }

  private void advise(Context context, TypeTuning tuning, Scores scores) {
    double coverage = settings.coverage();
    // Three binomial standard deviations, which chance passes about once in 700 runs.
    double scatter = Math.sqrt(coverage * (1 - coverage) / (double) scores.visits());
    if (scores.covered() < coverage - TOLERATED_SHORTFALL - 3 * scatter) {
      boolean keeps =
          Objects.requireNonNull(spec.types().get(tuning.type())).onConflict() == OnConflict.KEEP;
      context.warn(
          "the predictions for '"
              + tuning.type()
              + "' hold too seldom. "
              + (keeps
                  ? "A jump or a typing error spoils those after it: try `on_conflict: restart`."
                  : "Tune more settings, or check its equation."));
    }
  }
}
