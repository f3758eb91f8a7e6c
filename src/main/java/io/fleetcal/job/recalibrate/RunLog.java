package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.filter.VisitResult;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.job.fleet.Logs;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.job.fleet.input.RecordLayout;
import io.fleetcal.job.fleet.state.StoredState;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.Sink;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Writes one instrument's {@code visits} and {@code rejects}, and counts the rejects. */
final class RunLog implements Recalibration.Log {
  private final Sink.Writer writer;
  private final @Nullable String id;
  private final StoredState ledger;
  private final List<String> columns;
  private final List<String> tracked;

  RunLog(
      Sink.Writer writer,
      @Nullable String id,
      StoredState ledger,
      List<String> columns,
      List<String> tracked) {
    this.writer = writer;
    this.id = id;
    this.ledger = ledger;
    this.columns = columns;
    this.tracked = tracked;
  }

  @Override
  public void visit(VisitResult visit) {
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
        .end();
  }

  @Override
  public void reject(CalibrationRecord row, Rejection rejection) {
    ledger.rejected().merge(rejection.reason(), 1L, Long::sum);
    Rejects.write(
        writer,
        Logs.RECORDS,
        id,
        rejection.reason(),
        rejection.message(),
        RecordLayout.json(id, row, columns));
  }

  /** Holds back what is new in an attempt that may yet be given up. */
  static final class Draft implements Recalibration.Log {
    private final List<VisitResult> visits = new ArrayList<>();
    private final List<CalibrationRecord> rows = new ArrayList<>();
    private final List<Rejection> rejections = new ArrayList<>();
    private final Predicate<CalibrationRecord> isNew;
    private int oldVisits;

    Draft(int oldVisits, Predicate<CalibrationRecord> isNew) {
      this.oldVisits = oldVisits;
      this.isNew = isNew;
    }

    @Override
    public void visit(VisitResult visit) {
      if (oldVisits-- <= 0) {
        visits.add(visit);
      }
    }

    @Override
    public void reject(CalibrationRecord row, Rejection rejection) {
      if (isNew.test(row)) {
        rows.add(row);
        rejections.add(rejection);
      }
    }

    void writeTo(RunLog log) {
      visits.forEach(log::visit);
      for (int i = 0; i < rows.size(); i++) {
        log.reject(rows.get(i), rejections.get(i));
      }
    }
  }
}
