package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.standards.Laboratory;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Histories in memory, where the many short passes of a search cost no scheduling.
 *
 * @param recordColumns what {@link CalibrationRecord#columns} holds
 * @param share each of the type's instruments whose place is under this is here, and whole
 */
public record HeldHistories(
    List<InstrumentHistory> histories,
    Laboratory laboratory,
    List<String> recordColumns,
    double share)
    implements HistorySource {

  /** Enough to keep a few cores busy. Each block compiles every candidate anew. */
  private static final int MOST_BLOCKS = 8;

  /** A smaller block would spend more on compiling than on filtering. */
  private static final int RECORDS_A_BLOCK = 400;

  public HeldHistories {
    histories = histories.stream().sorted(InstrumentHistory.ORDER).toList();
  }

  @Override
  public long instruments() {
    return histories.size();
  }

  @Override
  public long records() {
    return count(histories);
  }

  private static long count(List<InstrumentHistory> histories) {
    return histories.stream().mapToLong(history -> history.records().size()).sum();
  }

  @Override
  public HeldHistories sample() {
    return this;
  }

  @Override
  public <R extends Serializable> List<R> inBlocks(Subset subset, BlockWork<R> work) {
    List<InstrumentHistory> chosen =
        histories.stream().filter(each -> subset.has(each.id())).toList();
    int size = chosen.size();
    int blocks = (int) Math.min(Math.min(MOST_BLOCKS, size), 1 + count(chosen) / RECORDS_A_BLOCK);
    return IntStream.range(0, blocks)
        .parallel()
        .mapToObj(i -> chosen.subList(i * size / blocks, (i + 1) * size / blocks))
        .map(block -> work.run(block.iterator(), laboratory))
        .toList();
  }
}
