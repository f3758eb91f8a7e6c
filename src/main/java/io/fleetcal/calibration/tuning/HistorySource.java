package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.standards.Laboratory;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;

/** The histories of one type's instruments, wherever they are kept. */
public interface HistorySource {
  /** Work on one block of histories. */
  interface BlockWork<R extends Serializable> extends Serializable {
    R run(Iterator<InstrumentHistory> block, Laboratory laboratory);
  }

  long instruments();

  long records();

  /** Some or all of them, few enough to hold in memory. */
  HeldHistories sample();

  /**
   * Works through the selected instruments. The blocks, their order and the order within each
   * depend on the data alone, so that sums over them have the same bits on any cluster.
   */
  <R extends Serializable> List<R> inBlocks(Subset subset, BlockWork<R> work);
}
