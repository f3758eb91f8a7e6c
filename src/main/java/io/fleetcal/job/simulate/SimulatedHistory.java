package io.fleetcal.job.simulate;

import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/** One instrument of a {@link TrueFleet}, lived through visit by visit in constant memory. */
final class SimulatedHistory {
  static final String RECORDS =
      "instrument_id string, time long, reading double, reference double, ambient double,"
          + " standard_id string, adjusted boolean, visit_id int";
  static final String TRUTH = "instrument_id string, quantity string, value double";

  /** The share of visits that end in an adjustment: rare, but present in a small fleet. */
  private static final double ADJUSTED_SHARE = 0.03;

  private static final long MINUTE_MICROS = 60_000_000L;
  private static final long OPENING_MICROS = 8 * 60 * MINUTE_MICROS;

  private final TrueFleet fleet;
  private final SimulatedType type;
  private final String id;
  private final String standardId;
  private final List<TrueFleet.Errors> errors;
  private final TrueInstrument instrument;
  // Apart, so that the truth can be drawn again without the readings.
  private final SimulationStream schedule;
  private final SimulationStream readings;
  // Apart too, so that mishaps leave the rest of a seed's fleet as it is.
  private final SimulationStream shocks;
  private final SimulationStream blunders;
  private final double phase;
  private int visit = -1;
  private int occasion;
  private long time;
  private boolean adjusted;

  SimulatedHistory(TrueFleet fleet, long index) {
    this.fleet = fleet;
    type = fleet.type(index);
    id = fleet.id(index);
    standardId = fleet.standardId(fleet.standardOf(index));
    errors = fleet.certificateErrors(fleet.standardOf(index));
    SimulationStream parameters =
        new SimulationStream(fleet.seed(), SimulationStream.Purpose.PARAMETERS, index);
    instrument = new TrueInstrument(type, parameters, fleet.start());
    schedule = new SimulationStream(fleet.seed(), SimulationStream.Purpose.SCHEDULE, index);
    readings = new SimulationStream(fleet.seed(), SimulationStream.Purpose.READINGS, index);
    shocks = new SimulationStream(fleet.seed(), SimulationStream.Purpose.SHOCKS, index);
    blunders = new SimulationStream(fleet.seed(), SimulationStream.Purpose.BLUNDERS, index);
    phase = schedule.uniform();
  }

  /** The records of the visits from one share of the history up to another. */
  Iterator<Row> records(double from, double to) {
    return visits()
        .flatMap(
            each -> {
              // Every visit is read, so that the readings' stream is the same whichever share is
              // asked for.
              List<Row> rows = read();
              double share = (occasion + phase) / fleet.visits();
              return share >= from && share < to ? rows.stream() : Stream.empty();
            })
        .iterator();
  }

  /** Each element is one step of this history. */
  private Stream<Boolean> visits() {
    return Stream.generate(this::nextVisit).takeWhile(hasMore -> hasMore);
  }

  Iterator<Row> truth() {
    visits().forEach(each -> {});
    advanceTo(TrueFleet.END);
    return instrument.quantities().entrySet().stream()
        .map(quantity -> RowFactory.create(id, quantity.getKey(), quantity.getValue()))
        .iterator();
  }

  /** The as-left readings after an adjustment take the place of the next visit. */
  private boolean nextVisit() {
    if (visit + 1 >= fleet.visits()) {
      return false;
    }
    visit++;
    adjusted = visit > 0 && !adjusted && schedule.uniform() < ADJUSTED_SHARE;
    if (adjusted) {
      instrument.jump();
      return true;
    }
    occasion = visit;
    time = fleet.start() + (long) ((visit + phase) * fleet.interval());
    if (!fleet.isCrowded()) {
      time = time / Times.DAY * Times.DAY + OPENING_MICROS;
    }
    advanceTo(time);
    return true;
  }

  private void advanceTo(long later) {
    instrument.riskShock(later, fleet.mishaps(), shocks);
    instrument.advanceTo(later);
  }

  private List<Row> read() {
    long pause = Math.min(MINUTE_MICROS, fleet.interval() / (4 * TrueFleet.READINGS));
    double common = readings.normal(type.reproducibility());
    double ambient = Math.rint(10 * (23 + readings.normal(1.5))) / 10;
    List<Row> rows = new ArrayList<>(TrueFleet.READINGS);
    for (int i = 0; i < TrueFleet.READINGS; i++) {
      long at = time + pause * (adjusted ? TrueFleet.READINGS + i : i);
      double stated = type.points().get(i);
      TrueFleet.Errors error = errors.get(fleet.certificateAt(at));
      double reference = stated + error.offset() + error.scale() * stated;
      double noise = readings.normal(type.noise().evaluate(name -> stated));
      double reading = instrument.indication(reference, ambient) + common + noise;
      if (blunders.uniform() < fleet.mishaps().blunderRate()) {
        reading += blunders.normal(type.blunder());
      }
      rows.add(RowFactory.create(id, at, reading, stated, ambient, standardId, adjusted, occasion));
    }
    return rows;
  }
}
