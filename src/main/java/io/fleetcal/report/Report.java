package io.fleetcal.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.fleetcal.InputException;
import io.fleetcal.config.Locations;
import io.fleetcal.job.Context;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.data.Selection;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.PageFile;
import java.time.Instant;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** Writes a run's report: one HTML file with no script, which asks the network for nothing. */
public final class Report {
  private Report() {}

  /** Writes to a file, into a folder or, given neither, beside the run's {@code LATEST}. */
  public static String write(
      Context context, FinishedRun run, Selection selection, @Nullable String output) {

    String location = output == null ? run.home() : Locations.fromCommandLine(output);
    boolean isFolder = output == null || output.endsWith("/");
    return PageFile.write(
        isFolder ? location + "/" + PageFile.NAME : location,
        context.hadoop(),
        () -> {
          context.spark();
          context.progress("Writing the report of run " + run.id());
          return page(run, selection);
        });
  }

  private static String page(FinishedRun run, Selection selection) {
    boolean hasRows = run.command().equals("correct") || run.job().has("measurements");
    if (!selection.isEmpty() && !hasRows && !run.command().equals("recalibrate")) {
      throw new InputException(
          "this run has no instruments or rows to choose from. Leave out --instrument and --id.");
    }
    return switch (run.command()) {
      case "recalibrate" ->
          page(run, "Fleet report for " + run.today(), FleetPage.body(run, selection.all()));
      case "evaluate" ->
          page(run, "Uncertainty evaluation", EvaluationPage.body(run, selection.all()));
      case "correct" -> page(run, "Corrected readings", CorrectionPage.body(run, selection));
      case "tune" -> page(run, "Tuning of noise and drift", TunePage.body(run));
      case "plan" -> page(run, "Recalibration plan", PlanPage.body(run));
      case "risk" -> page(run, "Risks of a decision rule", RiskPage.body(run));
      default ->
          throw new InputException("there is no report for a run of '" + run.command() + "'");
    };
  }

  private static String page(FinishedRun run, String title, Html content) {
    String started = run.minute(Instant.parse(run.manifest().path("started").asText()));
    String zone = run.zone().getId().equals("Z") ? "UTC" : run.zone().getId();
    String job = new Path(run.manifest().path("job_file").asText()).getName();
    Html body =
        Html.of(
            "body",
            Html.of("h1", title),
            Html.of("p.subtitle", job + " · computed " + started + " " + zone));
    if (!run.manifest().path("status").asText().equals("published")) {
      body.add(
          Html.of("p.warning", "This run was not published: too many input rows were rejected."));
    }
    for (JsonNode warning : run.manifest().path("warnings")) {
      body.add(Html.of("p.warning", Html.of("b", "Warning: "), warning.asText()));
    }
    body.add(content, Provenance.html(run));
    return PageFile.document(title, body);
  }
}
