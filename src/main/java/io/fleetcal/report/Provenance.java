package io.fleetcal.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.fleetcal.config.Locations;
import io.fleetcal.config.Node;
import io.fleetcal.report.data.Figures;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.report.html.Html;
import io.fleetcal.report.html.HtmlTable;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.stream.Collectors;

/** The end of every page: what an auditor needs to repeat the run. */
final class Provenance {

  /** This and the next keep the page short; manifest.json has the rest. */
  private static final int FILES = 12;

  private static final int JOB_CHARACTERS = 30_000;

  private Provenance() {}

  static Html html(FinishedRun run) {
    JsonNode manifest = run.manifest();

    HtmlTable facts =
        new HtmlTable("Run", run.id())
            .row(
                "Started",
                Instant.parse(manifest.path("started").asText()).truncatedTo(ChronoUnit.SECONDS))
            .row("Job file", Locations.display(manifest.path("job_file").asText()))
            .row("Seed", manifest.path("seed").asText())
            .row("Versions", describe(manifest.path("versions")))
            .row("Tables and manifest", run.folder());
    String command = "fleetcal " + run.command() + " job.yaml --output another-folder";
    if (manifest.has("as_of")
        && run.job().get("as_of").map(Node::text).orElse("now").equals("now")) {
      command += " --set as_of=" + run.asOf();
    }
    if (manifest.has("calibration")) {
      // The job names an output folder, whose latest run is another one by tomorrow.
      String calibration = Locations.display(manifest.path("calibration").asText());
      facts.row("Calibration", calibration);
      command += " --set 'calibration=" + calibration + "'";
    }
    String job = manifest.path("job").asText();
    return Html.group(
        Html.of("h2", "To repeat this run"),
        facts.html(),
        inputs(manifest.path("inputs")),
        Html.of("h3", "Job"),
        Html.of(
            "p.lead",
            "With the command line's changes applied. Save it as job.yaml, and run ",
            Html.of("code", command),
            job.length() > JOB_CHARACTERS
                ? ". It is cut short here; manifest.json has all of it."
                : ""),
        Html.of("pre", Html.verbatim(Html.shorten(job, JOB_CHARACTERS))));
  }

  private static Html inputs(JsonNode inputs) {
    if (inputs.isEmpty()) {
      return Html.group();
    }
    HtmlTable table = new HtmlTable("Input", "Source", "#Bytes", "Modified");
    for (JsonNode input : inputs) {
      String name = input.path("name").asText();
      JsonNode files = input.path("files");
      if (files.isEmpty()) {
        table.row(name, describe(input), "", "");
      }
      for (int i = 0; i < Math.min(files.size(), FILES); i++) {
        JsonNode file = files.get(i);

        table.row(
            i == 0 ? name : "",
            Locations.display(file.path("path").asText()),
            Figures.grouped(file.path("size").asLong()),
            Instant.ofEpochMilli(file.path("modified").asLong()));
      }
      if (files.size() > FILES) {
        table.row(
            "",
            "and " + Figures.grouped(files.size() - FILES) + " more files, listed in manifest.json",
            "",
            "");
      }
    }
    return Html.group(Html.of("h3", "Inputs"), table.html());
  }

  private static String describe(JsonNode facts) {
    return facts.properties().stream()
        .filter(fact -> fact.getValue().isValueNode() && !fact.getKey().equals("name"))
        .map(fact -> fact.getKey() + " " + Locations.display(fact.getValue().asText()))
        .collect(Collectors.joining(", "));
  }
}
