package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.records.VisitReader;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * An instrument's visits so far and what the conflict policy made of each. It keeps the records,
 * not the visits, so a long history costs a few numbers a visit.
 */
public final class History {
  /**
   * One visit in its place.
   *
   * @param jumps how often the parameters jump before it: for an adjustment, and for a restart
   * @param used false if it was skipped
   */
  public record Step(int index, Visit visit, int jumps, boolean used) {}

  private final Supplier<VisitReader> readers;
  private final List<CalibrationRecord> records;
  private final BitSet dropped;
  private final int parameters;
  private final BitSet skipped = new BitSet();
  private final BitSet restarted = new BitSet();
  private double[] trajectory = new double[0];
  private int visits;
  private int end;
  private long readings;
  private boolean isAdjusted;

  History(
      Supplier<VisitReader> readers,
      List<CalibrationRecord> records,
      BitSet dropped,
      int parameters) {
    this.readers = readers;
    this.records = records;
    this.dropped = dropped;
    this.parameters = parameters;
  }

  int visits() {
    return visits;
  }

  boolean hasJumps() {
    return isAdjusted || !restarted.isEmpty();
  }

  long readings() {
    return readings;
  }

  void add(Visit visit) {
    visits++;
    readings += visit.readings();
    isAdjusted |= visit.adjusted();
    end = visit.end();
  }

  void skipLast() {
    skipped.set(visits - 1);
  }

  void restartAtLast() {
    restarted.set(visits - 1);
  }

  void lineariseLastAt(double[] values) {
    if (trajectory.length < visits * parameters) {
      trajectory = Arrays.copyOf(trajectory, (2 * visits + 8) * parameters);
    }
    System.arraycopy(values, 0, trajectory, (visits - 1) * parameters, parameters);
  }

  void lineariseAllAt(double[] values) {
    trajectory = values;
  }

  /** A copy of the parameters at which each visit is linearised, visit after visit. */
  double[] trajectory() {
    return Arrays.copyOf(trajectory, visits * parameters);
  }

  public void forEach(Consumer<Step> action) {
    int[] next = {0};
    readers
        .get()
        .read(
            records.subList(0, end),
            dropped,
            visit -> {
              int index = next[0]++;
              if (index < visits) {
                int jumps = (visit.adjusted() ? 1 : 0) + (restarted.get(index) ? 1 : 0);
                action.accept(new Step(index, visit, jumps, !skipped.get(index)));
              }
            },
            (rejection, place) -> {});
  }
}
