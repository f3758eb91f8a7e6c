package io.fleetcal.calibration.sampled;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.OutputModel;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.conformity.Limits;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.montecarlo.Summary;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries an instrument's draws forward in time and through its outputs, block by block. */
public final class DrawPredictor {

  /** The due date is searched with the first blocks, the same ones for each day. */
  private static final int BLOCKS_KEPT = 32;

  /** Draws at the posterior's time, and a unit normal for each parameter's walk from there. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Block(double[][] start, double[][] steps, int size) {}

  private final Instrument instrument;
  private final OutputModel reported;
  private final Draws draws;
  private final long from;
  private final long key;
  private final long count;
  private final double[][] variables;
  private final double[][] outputs;
  private final List<Block> kept = new ArrayList<>();
  private final BitSet faulty = new BitSet();
  private @Nullable String fault;

  public DrawPredictor(
      Instrument instrument, Posterior posterior, Draws draws, long from, long key) {
    this.instrument = instrument;
    this.reported = instrument.model().outputs();
    this.draws = draws;
    this.from = from;
    this.key = StreamKeys.with(key, "walk");
    count = instrument.model().type().draws();
    double[] centre = reported.variables(instrument, posterior.mean());
    reported.calculator().anchor(centre);
    variables = new double[centre.length][Blocks.SIZE];
    for (int i = reported.quantities(); i < centre.length; i++) {
      Arrays.fill(variables[i], centre[i]);
    }
    outputs = new double[reported.outputs().size()][Blocks.SIZE];
  }

  private Block block(long index) {
    if (index < kept.size()) {
      return kept.get((int) index);
    }
    int size = Blocks.size(index, count);
    double[] walks = instrument.walks();
    Block block =
        new Block(new double[reported.quantities()][Blocks.SIZE], new double[walks.length][], size);
    draws.fill(index, block.start, size);
    RandomStream stream = new RandomStream(StreamKeys.with(key, index));
    for (int i = 0; i < walks.length; i++) {
      if (walks[i] > 0) {
        block.steps[i] = new double[size];
        stream.normals(block.steps[i], size);
      }
    }
    if (index < BLOCKS_KEPT) {
      kept.add(block);
    }
    return block;
  }

  private void predict(Block block, long time) {
    double years = Math.max(0, Times.years(from, time));
    int[] rates = instrument.model().rates();
    for (int i = 0; i < reported.quantities(); i++) {
      System.arraycopy(block.start[i], 0, variables[i], 0, block.size);
      if (i < rates.length && rates[i] >= 0) {
        Vectors.addScaled(years, block.start[rates[i]], variables[i], block.size);
      }
      if (i < rates.length && instrument.walks()[i] > 0) {
        Vectors.addScaled(
            instrument.walks()[i] * Math.sqrt(years), block.steps[i], variables[i], block.size);
      }
    }
    reported.calculator().values(variables, outputs, block.size);
  }

  /** Summarises the chosen ones of the reported quantities, in that order. */
  public Summary summarise(int[] chosen, long time, double coverage) {
    double[][] values = new double[chosen.length][];
    Limits[] limits = new Limits[chosen.length];
    for (int i = 0; i < chosen.length; i++) {
      int output = chosen[i] - reported.quantities();
      values[i] = output < 0 ? variables[chosen[i]] : outputs[output];
      limits[i] = output < 0 ? Limits.NONE : instrument.limits(output);
    }
    return Summary.of(
        count,
        values,
        coverage,
        limits,
        index -> predict(block(index), time),
        index -> noteFaults(block(index), time));
  }

  /** Predicts the block again, since the summary has blanked every value of an invalid draw. */
  private void noteFaults(Block block, long time) {
    predict(block, time);
    if (fault == null) {
      fault =
          reported
              .calculator()
              .firstFault(variables, outputs, block.size)
              .orElse("a parameter has no finite value");
    }
    for (int i = 0; i < outputs.length; i++) {
      if (!Arrays.stream(outputs[i], 0, block.size).allMatch(Double::isFinite)) {
        faulty.set(reported.quantities() + i);
      }
    }
  }

  /** Whether one of the reported quantities had no value in some draw. */
  public boolean isFaulty(int quantity) {
    return faulty.get(quantity);
  }

  /** What went wrong in the first draw that had no value. */
  public @Nullable String fault() {
    return fault;
  }

  /** The lowest share of the draws within limits among these outputs, after {@link #summarise}. */
  public double lowestShare(int[] limited, long time) {
    long[] within = new long[limited.length];
    long total = 0;
    for (Block block : kept) {
      predict(block, time);
      total += block.size;
      for (int i = 0; i < limited.length; i++) {
        within[i] += instrument.limits(limited[i]).countWithin(outputs[limited[i]], block.size);
      }
    }
    return (double) Arrays.stream(within).min().orElse(total) / total;
  }

  public Draws draws() {
    return draws;
  }
}
