package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.Assessment;
import io.fleetcal.calibration.Assessment.Estimate;
import io.fleetcal.job.recalibrate.Ledger.Reported;
import io.fleetcal.job.recalibrate.Tally.Heading;
import io.fleetcal.lake.Rows;
import io.fleetcal.lake.Sink;
import io.fleetcal.numeric.Rounding;
import java.util.List;

/**
 * Compares instruments with the run before: the table {@code changes}, and the summary's counts.
 */
final class Changes {
  /** An estimate or its u has moved when it changes by this share of u. */
  static final double MOVED = 0.1;

  private static final Reported ABSENT = new Reported("", Double.NaN, Double.NaN, Double.NaN);

  private final Sink.Writer writer;
  private final Tally tally;
  private final double reliability;
  private final Cause ofUntouched;

  /** {@code ofUntouched} is the cause shown for instruments that the run did not touch, or NONE. */
  Changes(Sink.Writer writer, Tally tally, double reliability, Cause ofUntouched) {
    this.writer = writer;
    this.tally = tally;
    this.reliability = reliability;
    this.ofUntouched = ofUntouched;
  }

  void write(String id, Cause own, List<Reported> before, Assessment now) {
    Cause cause = own == Cause.NONE ? ofUntouched : own;
    if (cause == Cause.NONE) {
      return;
    }
    Rows rows = writer.rows(Schemas.CHANGES);
    double farthest = 0;
    double lowestBefore = Double.NaN;
    for (Estimate each : now.estimates()) {
      Reported was =
          before.stream()
              .filter(old -> old.quantity().equals(each.quantity()))
              .findFirst()
              .orElse(ABSENT);
      rows.text(id)
          .text(each.quantity())
          .text(cause.code())
          .number(was.estimate())
          .number(each.value());
      rows.number(was.u())
          .number(each.u())
          .number(was.pConform())
          .number(each.pConform())
          .text(writer.runId())
          .end();
      double move =
          Math.max(Math.abs(each.value() - was.estimate()), Math.abs(each.u() - was.u())) / was.u();
      farthest = move > farthest ? move : farthest;
      lowestBefore =
          was.pConform() < lowestBefore || Double.isNaN(lowestBefore)
              ? was.pConform()
              : lowestBefore;
    }
    if (cause != Cause.CERTIFICATE_CHANGED && cause != Cause.FLEET_LEARNING) {
      return;
    }
    if (farthest > MOVED) {
      tally
          .roll(Heading.MOVED)
          .add(id + " by " + Rounding.significant(farthest, 2) + " u", -farthest);
    }
    if (lowestBefore >= reliability && now.pConform() < reliability) {
      tally.roll(Heading.LOST_CONFORMANCE).add(id, now.pConform());
    } else if (lowestBefore < reliability && now.pConform() >= reliability) {
      tally.roll(Heading.GAINED_CONFORMANCE).add(id, lowestBefore);
    }
  }
}
