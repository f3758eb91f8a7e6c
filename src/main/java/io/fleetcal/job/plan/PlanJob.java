package io.fleetcal.job.plan;

import io.fleetcal.calibration.planning.Planning;
import io.fleetcal.calibration.planning.Planning.Approach;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.PlanSpec;
import io.fleetcal.job.DriverJob;
import io.fleetcal.job.TextTable;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.table.RowWriter;
import io.fleetcal.lake.table.Table;
import io.fleetcal.numeric.Rounding;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Compares replacement, direct and Bayesian recalibration. */
public final class PlanJob extends DriverJob {
  private static final Table PLANS =
      Table.named("plans")
          .number("noise")
          .count("readings")
          .text("approach")
          .number("u_before", "u_after", "ratio");

  private final PlanSpec spec;

  public PlanJob(JobFile file) {
    this(file, PlanSpec.read(file.root()));
  }

  private PlanJob(JobFile file, PlanSpec spec) {
    super("plan", file, spec.settings(), spec.warnings(), PLANS);
    this.spec = spec;
  }

  @Override
  protected List<String> write(Run run) {
    TextTable printed =
        new TextTable("noise", "readings", "u before", "replacement", "direct", "bayesian");
    run.write(
        writer -> {
          for (double noise : spec.noises()) {
            for (long readings : spec.readings()) {
              printed.row(compare(noise, readings, writer.rows(PLANS)));
            }
          }
        });
    Planning planning = spec.planning();
    run.manifest()
        .putObject("plan")
        .put("u_standard", Math.sqrt(planning.standard()))
        .put("u_parameters", finiteOrNull(Math.sqrt(planning.parameters())));

    return List.of(
        "The u of one later reading, and in brackets its ratio to u before.\n", printed.toString());
  }

  private static @Nullable Double finiteOrNull(double value) {
    return Double.isFinite(value) ? Double.valueOf(value) : null;
  }

  /** Writes a row for each approach, and returns the line to print. */
  private List<String> compare(double noise, long readings, RowWriter rows) {
    double before = spec.planning().before(noise);
    boolean isKnown = Double.isFinite(before);
    List<String> cells = new ArrayList<>();
    cells.add(Rounding.significant(noise, 6));
    cells.add(Long.toString(readings));
    cells.add(isKnown ? Rounding.u(before) : "-");
    for (Approach approach : Approach.values()) {
      double after = spec.planning().after(approach, noise, readings);
      double ratio = isKnown && before > 0 ? after / before : Double.NaN;
      rows.number(noise).count(readings).text(approach.label());
      rows.number(isKnown ? before : Double.NaN).number(after).number(ratio).end();
      cells.add(
          Rounding.u(after) + (Double.isNaN(ratio) ? "" : " (" + Rounding.fixed(ratio, 3) + ")"));
    }
    return cells;
  }
}
