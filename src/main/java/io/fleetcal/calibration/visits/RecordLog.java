package io.fleetcal.calibration.visits;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Told what becomes of an instrument's records. */
public interface RecordLog {
  void visit(VisitResult visit);

  void reject(CalibrationRecord row, Rejection rejection);

  /** Whether a visit's result needs its estimates, which take time. */
  default boolean wantsEstimates() {
    return true;
  }

  /**
   * Whether a mixture's p-values are needed, which take time. If not, they ignore shocks and
   * blunders.
   */
  default boolean wantsPValues() {
    return true;
  }

  /** Whether the visit at hand counts as a conflict, given what its test says. */
  default boolean isConflict(boolean tested) {
    return tested;
  }

  /** A log that ignores the visits. */
  static RecordLog ofRejects(BiConsumer<CalibrationRecord, Rejection> action) {
    return new RecordLog() {
      @Override
      public void visit(VisitResult visit) {}

      @Override
      public void reject(CalibrationRecord row, Rejection rejection) {
        action.accept(row, rejection);
      }

      @Override
      public boolean wantsEstimates() {
        return false;
      }
    };
  }

  /** A log that ignores the rejects, and takes the visits without their estimates. */
  static RecordLog ofVisits(Consumer<VisitResult> action) {
    return new RecordLog() {
      @Override
      public void visit(VisitResult visit) {
        action.accept(visit);
      }

      @Override
      public void reject(CalibrationRecord row, Rejection rejection) {}

      @Override
      public boolean wantsEstimates() {
        return false;
      }
    };
  }
}
