package io.fleetcal.job.risk;

import static io.fleetcal.lake.table.RowWriter.finite;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fleetcal.config.JobFile;
import io.fleetcal.config.RiskSpec;
import io.fleetcal.conformity.DecisionRule;
import io.fleetcal.conformity.Inspection;
import io.fleetcal.conformity.Limits;
import io.fleetcal.job.DriverJob;
import io.fleetcal.job.TextTable;
import io.fleetcal.lake.run.Run;
import io.fleetcal.lake.table.RowWriter;
import io.fleetcal.lake.table.Table;
import io.fleetcal.numeric.Rounding;
import java.util.List;

/** The risks of a decision rule, before anything is measured. */
public final class RiskJob extends DriverJob {
  private static final Table RISKS =
      Table.named("risks")
          .number("tur", "accept_low", "accept_high", "in_tolerance")
          .number("false_accept", "false_reject", "conditional_false_accept");
  private static final Table GUARD_BANDS =
      Table.named("guard_bands")
          .number("guard", "accept_low", "accept_high", "false_accept", "false_reject");

  /** In units of U. Three standard uncertainties either way show both risks die away. */
  private static final double WIDEST_GUARD = 1.5;

  /** On each side of simple acceptance; enough for a smooth curve. */
  private static final int GUARDS = 30;

  /** Guard bands that differ by less, in units of U, are told as one. */
  private static final double SAME_GUARD = 0.005;

  private final RiskSpec spec;

  public RiskJob(JobFile file) {
    this(file, RiskSpec.read(file.root()));
  }

  private RiskJob(JobFile file, RiskSpec spec) {
    super("risk", file, spec.settings(), spec.warnings(), RISKS, GUARD_BANDS);
    this.spec = spec;
  }

  @Override
  protected List<String> write(Run run) {
    Inspection inspection = spec.inspection();
    Inspection.Risks risks = inspection.risks(spec.acceptance());
    double tur = DecisionRule.tur(inspection.tolerance(), inspection.expanded());
    run.write(
        writer -> {
          RowWriter row = limits(writer.rows(RISKS).number(finite(tur)), spec.acceptance());
          row.number(risks.inTolerance()).number(risks.falseAccept()).number(risks.falseReject());
          row.number(risks.conditionalFalseAccept()).end();
          writeGuardBands(writer.rows(GUARD_BANDS));
        });
    ObjectNode facts =
        run.manifest().putObject("risk").put("rule", spec.rule()).put("limits", limits());
    if (Double.isFinite(guard())) {
      facts.put("guard", guard());
    }
    TextTable printed =
        new TextTable("of all items", "share")
            .row("in tolerance", Rounding.risk(risks.inTolerance()))
            .row("out of tolerance and accepted (false accept)", Rounding.risk(risks.falseAccept()))
            .row("in tolerance and rejected (false reject)", Rounding.risk(risks.falseReject()));
    return List.of(
        spec.rule(),
        limits() + "\n",
        printed.toString(),
        Double.isNaN(risks.conditionalFalseAccept())
            ? "No item is accepted."
            : "Of the accepted items, %s are out of tolerance."
                .formatted(Rounding.risk(risks.conditionalFalseAccept())));
  }

  /** A sentence with the tolerance, U and the acceptance limits. */
  private String limits() {
    Limits tolerance = spec.inspection().tolerance();
    double expanded = spec.inspection().expanded();
    double tur = DecisionRule.tur(tolerance, expanded);
    return "Tolerance %s; U = %s (k = 2)%s; accepted: %s%s."
        .formatted(
            tolerance.inWords(limit -> Rounding.value(limit, 0)),
            Rounding.u(expanded),
            Double.isFinite(tur) ? "; TUR " + Rounding.significant(tur, 3) : "",
            spec.acceptance().inWords(limit -> Rounding.value(limit, expanded, 3)),
            Double.isFinite(guard()) && guard() != 0
                ? ", a guard band of " + Rounding.significant(guard(), 3) + " U"
                : "");
  }

  /** The guard band in units of U; not finite if U is 0, or the two bands differ. */
  private double guard() {
    Limits tolerance = spec.inspection().tolerance();
    double expanded = spec.inspection().expanded();
    // A side with no limit at all gives NaN, and so leaves the answer to the other.
    double low = (spec.acceptance().lower() - tolerance.lower()) / expanded;
    double high = (tolerance.upper() - spec.acceptance().upper()) / expanded;
    if (Double.isNaN(low) || Double.isNaN(high)) {
      return Double.isNaN(low) ? high : low;
    }
    return Math.abs(low - high) < SAME_GUARD ? high : Double.NaN;
  }

  private void writeGuardBands(RowWriter rows) {
    Inspection inspection = spec.inspection();
    double widest =
        Math.max(WIDEST_GUARD, Double.isFinite(guard()) ? Math.ceil(Math.abs(guard())) : 0);
    for (int i = -GUARDS; i <= GUARDS && inspection.expanded() > 0; i++) {
      double guard = widest * i / GUARDS;
      Limits acceptance = inspection.tolerance().narrowed(guard * inspection.expanded());
      Inspection.Risks risks = inspection.risks(acceptance);
      limits(rows.number(guard), acceptance)
          .number(risks.falseAccept())
          .number(risks.falseReject())
          .end();
    }
  }

  private static RowWriter limits(RowWriter row, Limits limits) {
    return row.number(finite(limits.lower())).number(finite(limits.upper()));
  }
}
