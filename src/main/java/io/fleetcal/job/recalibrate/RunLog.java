package io.fleetcal.job.recalibrate;

import static io.fleetcal.lake.table.RowWriter.finite;

import io.fleetcal.calibration.assessment.Finding;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.records.TestPoint;
import io.fleetcal.calibration.visits.JudgedPoint;
import io.fleetcal.calibration.visits.RecordLog;
import io.fleetcal.calibration.visits.VisitResult;
import io.fleetcal.conformity.DecisionRule;
import io.fleetcal.conformity.Limits;
import io.fleetcal.conformity.Verdict;
import io.fleetcal.job.fleet.Logs;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.job.fleet.input.RecordLayout;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.Sink;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Writes one instrument's {@code visits}, {@code points}, {@code findings} and {@code rejects}, and
 * counts the rejects.
 */
final class RunLog implements RecordLog {
  private final Sink.Writer writer;
  private final @Nullable String id;

  private final List<String> columns;
  private final List<String> tracked;
  private final Map<String, Long> rejected = new TreeMap<>();
  private final List<Runnable> held = new ArrayList<>(0);
  private Consumer<Runnable> out = Runnable::run;
  private Predicate<CalibrationRecord> isNew = row -> true;
  private int oldVisits;

  RunLog(Sink.Writer writer, @Nullable String id, List<String> columns, List<String> tracked) {
    this.writer = writer;
    this.id = id;

    this.columns = columns;
    this.tracked = tracked;
  }

  /**
   * For an attempt that may yet be given up: nothing is written until {@link #flush}. What earlier
   * runs have logged, the first visits and the records that are not new, is left out.
   */
  RunLog heldBack(int loggedVisits, Predicate<CalibrationRecord> isNewRecord) {
    oldVisits = loggedVisits;
    isNew = isNewRecord;
    out = held::add;
    return this;
  }

  void flush() {
    held.forEach(Runnable::run);
  }

  /** The rejects by reason. */
  Map<String, Long> rejected() {
    return rejected;
  }

  @Override
  public void visit(VisitResult visit) {
    if (oldVisits-- <= 0) {
      out.accept(() -> write(visit));
    }
  }

  private void write(VisitResult visit) {
    writer
        .rows(Schemas.VISITS)
        .text(id)
        .time(visit.time())
        .bool(visit.adjusted())
        .integer(visit.readings())
        .number(visit.score().chi2())
        .integer(visit.score().dof())
        .number(visit.pValue())
        .bool(visit.conflict())
        .number(visit.score().logEvidence())
        .number(visit.score().informationBits())
        .texts(tracked)
        .numbers(visit.estimates())
        .numbers(visit.uncertainties())
        .text(writer.runId())
        .number(visit.outcome().pShift())
        .number(visit.pShock())
        .number(visit.pBlunder())
        .number(visit.pConformBefore())
        .text(visit.outcome().message())
        .text(label(visit.verdict()))
        .number(visit.pConformAfter())
        .end();
    visit.points().forEach(point -> write(visit, point));
  }

  private void write(VisitResult visit, JudgedPoint judged) {
    TestPoint point = judged.measured();
    Limits tolerance = point.tolerance() == null ? Limits.NONE : point.tolerance().limits();
    Limits acceptance = Objects.requireNonNullElse(judged.acceptance(), Limits.NONE);
    writer
        .rows(Schemas.POINTS)
        .text(id)
        .time(visit.time())
        .bool(visit.adjusted())
        .text(point.standardId())
        .number(point.reference())
        .integer(point.readings())
        .number(point.reading())
        .number(point.error())
        .number(point.u())
        .number(point.expanded())
        .number(finite(tolerance.lower()))
        .number(finite(tolerance.upper()))
        .number(finite(acceptance.lower()))
        .number(finite(acceptance.upper()))
        .number(finite(DecisionRule.tur(tolerance, point.expanded())))
        .text(label(judged.verdict()))
        .number(judged.pConform())
        .number(judged.falseAccept())
        .text(writer.runId())
        .text(point.label())
        .text(point.message())
        .number(point.correctedReference())
        .number(judged.fitted())
        .number(judged.fittedU())
        .end();
  }

  private static @Nullable String label(@Nullable Verdict verdict) {
    return verdict == null ? null : verdict.label();
  }

  void write(Finding finding) {
    TestPoint worst = finding.visit().worst();
    writer
        .rows(Schemas.FINDINGS)
        .text(id)
        .time(finding.time())
        .time(finding.previousVisit())
        .number(worst == null ? Double.NaN : worst.reference())
        .number(worst == null ? Double.NaN : worst.error())
        .date(finding.doubtfulFrom())
        .text(writer.runId())
        .text(finding.visit().verdict().label())
        .text(finding.message())
        .end();
  }

  @Override
  public void reject(CalibrationRecord row, Rejection rejection) {
    if (isNew.test(row)) {
      rejected.merge(rejection.reason(), 1L, Long::sum);
      String json = RecordLayout.json(id, row, columns);
      out.accept(
          () ->
              Rejects.write(
                  writer, Logs.RECORDS, id, rejection.reason(), rejection.message(), json));
    }
  }
}
