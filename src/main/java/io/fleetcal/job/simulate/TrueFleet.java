package io.fleetcal.job.simulate;

import io.fleetcal.units.Times;
import java.io.Serializable;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/**
 * The layout of a simulated fleet. Of every five instruments, three are thermometers and two are
 * the channels of one multimeter. Each is always calibrated against the same standard, which has
 * three certificates in turn.
 */
record TrueFleet(long instruments, int visits, long seed, Mishaps mishaps) implements Serializable {
  static final LocalDate AS_OF = LocalDate.of(2026, 6, 30);
  static final long END = AS_OF.toEpochDay() * Times.DAY;
  static final int READINGS = 5;
  static final String INSTRUMENTS = "instrument_id string, type string, time long, group string";
  static final String STANDARDS =
      "standard_id string, u double, u_rel double, valid_from long, valid_to long";

  private static final int FAMILY = 5;
  private static final int THERMOMETERS_IN_FAMILY = 3;
  private static final int CERTIFICATES = 3;
  private static final int FAMILIES_PER_STANDARD = 4;
  private static final int MAX_STANDARDS_PER_TYPE = 200;
  private static final long USUAL_INTERVAL_DAYS = 182;
  private static final long LONGEST_HISTORY_DAYS = 1820;

  /** The errors of a certificate, as they really are. */
  record Errors(double offset, double scale) {}

  /** The time from one visit to the next, shortened where the history would pass five years. */
  long interval() {
    return Math.min(USUAL_INTERVAL_DAYS * Times.DAY, LONGEST_HISTORY_DAYS * Times.DAY / visits);
  }

  /** Whether visits may share a day, so that records need a {@code visit_id}. */
  boolean isCrowded() {
    return interval() < 2 * Times.DAY;
  }

  /** The midnight at which the priors hold. */
  long start() {
    return (END - interval() * visits) / Times.DAY * Times.DAY - Times.DAY;
  }

  SimulatedType type(long instrument) {
    return isThermometer(instrument) ? SimulatedType.THERMOMETER : SimulatedType.MULTIMETER;
  }

  String id(long instrument) {
    return (isThermometer(instrument) ? "T-" : "M-") + padded(instrument + 1, instruments);
  }

  Row instrumentRow(long instrument) {
    String group =
        isThermometer(instrument) ? null : "DMM-" + padded(instrument / FAMILY + 1, instruments);
    return RowFactory.create(id(instrument), type(instrument).name(), start(), group);
  }

  /** Even standards serve thermometers, and odd ones multimeters. */
  int standardOf(long instrument) {
    return 2 * (int) (instrument / FAMILY % standardsPerType())
        + (isThermometer(instrument) ? 0 : 1);
  }

  String standardId(int standard) {
    return (standard % 2 == 0 ? "SPRT-" : "CAL-")
        + padded(standard / 2 + 1, MAX_STANDARDS_PER_TYPE);
  }

  List<Errors> certificateErrors(int standard) {
    SimulationStream random =
        new SimulationStream(seed, SimulationStream.Purpose.CERTIFICATE, standard);
    List<Errors> errors = new ArrayList<>();
    for (int c = 0; c < CERTIFICATES; c++) {
      errors.add(new Errors(random.normal(u(standard)), random.normal(relativeU(standard))));
    }
    return errors;
  }

  int certificateAt(long time) {
    return (int) ((time - start()) / validity());
  }

  List<Row> standardRows() {
    List<Row> rows = new ArrayList<>();
    for (int s = 0; s < 2 * standardsPerType(); s++) {
      for (int c = 0; c < CERTIFICATES; c++) {
        long from = start() + c * validity();
        rows.add(RowFactory.create(standardId(s), u(s), relativeU(s), from, from + validity()));
      }
    }
    return rows;
  }

  String jobYaml() {
    return """
        records: records
        instruments: instruments
        standards: standards
        output: out
        as_of: %s
        types:
        %s%s"""
        .formatted(
            AS_OF,
            SimulatedType.THERMOMETER.toYaml(mishaps),
            SimulatedType.MULTIMETER.toYaml(mishaps));
  }

  private long validity() {
    return ((END - start()) / Times.DAY / CERTIFICATES + 1) * Times.DAY;
  }

  private int standardsPerType() {
    long needed = instruments / (FAMILY * FAMILIES_PER_STANDARD);
    return (int) Math.max(1, Math.min(MAX_STANDARDS_PER_TYPE, needed));
  }

  private static double u(int standard) {
    return standard % 2 == 0 ? 0.003 : 1e-6;
  }

  private static double relativeU(int standard) {
    return standard % 2 == 0 ? 0 : 6e-7;
  }

  private static boolean isThermometer(long instrument) {
    return instrument % FAMILY < THERMOMETERS_IN_FAMILY;
  }

  private static String padded(long number, long largest) {
    String digits = Long.toString(number);
    return "0".repeat(Long.toString(largest).length() - digits.length()) + digits;
  }
}
