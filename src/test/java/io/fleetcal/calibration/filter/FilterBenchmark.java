package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.visits.RecordLog;
import io.fleetcal.calibration.visits.VisitResult;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The filter on the baseline's fleet: offset, gain, drift and one standard's two errors. Unlike the
 * baseline it also screens each record, and tests and scores each visit.
 */
@State(Scope.Thread)
@Fork(3)
@Warmup(iterations = 6, time = 1)
@Measurement(iterations = 3, time = 1)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class FilterBenchmark implements RecordLog {
  private static final int INSTRUMENTS = 500;
  private static final int VISITS = 10;
  private static final int POINTS = 5;

  private final List<List<CalibrationRecord>> histories = new ArrayList<>();
  private Bench bench;
  private double sum;

  @Setup
  public void simulate() {
    bench =
        Bench.of(
            """
            {equation: reference + offset + gain*(reference - 20), noise: 0.01, parameters: {
              offset: {value: 0, u: 0.05, walk: 0.004, drift: {value: 0, u: 0.01}}, gain: {value: 0, u: 1e-3}}}""",
            new Certificate(
                "S", Times.NONE, Long.MAX_VALUE, Double.NaN, 0.005, 1e-5, 0, 0, 0, null, 0, null));
    Random random = new Random(1);
    for (int instrument = 0; instrument < INSTRUMENTS; instrument++) {
      List<CalibrationRecord> history = new ArrayList<>();
      for (int i = 0; i < VISITS * POINTS; i++) {
        double reference = 25 * (i % POINTS);
        int visit = i / POINTS;
        history.add(
            Bench.record(
                183.0 * visit, reference, reference + 0.01 * random.nextGaussian(), "S", false, 0));
      }
      histories.add(history);
    }
  }

  @Benchmark
  @OperationsPerInvocation(INSTRUMENTS * VISITS * POINTS)
  public double record() {
    for (List<CalibrationRecord> history : histories) {
      sum +=
          Recalibration.of(bench.instrument(Times.NONE), bench.laboratory, history, this)
              .posterior()
              .moments()
              .mean()[0];
    }
    return sum;
  }

  @Override
  public void visit(VisitResult visit) {
    sum += visit.pValue() + visit.score().logEvidence() + visit.score().informationBits();
  }

  @Override
  public void reject(CalibrationRecord row, Rejection rejection) {
    throw new IllegalStateException(rejection.message());
  }

  @Override
  public boolean wantsEstimates() {
    return false;
  }
}
