package io.fleetcal.job.simulate;

import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.units.Times;
import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Makes the files of data-samples: a small laboratory's six years, with its usual mishaps. */
final class SampleFleet {
  private static final long SEED = 7;
  private static final LocalDate OPENING = LocalDate.of(2020, 7, 1);
  private static final LocalDate NEXT_NIGHT = TrueFleet.AS_OF.plusDays(1);
  private static final String RECORDS =
      "instrument_id,time,reading,reference,ambient,standard_id,adjusted";
  private static final String DROPPED = "T-042";

  /** In its last visit, the reading at this reference has two digits exchanged. */
  private static final String MISTYPED = "T-043";

  private static final double MISTYPED_REFERENCE = 75;

  private static final SimulatedType BRIDGE =
      new SimulatedType(
          "bridge",
          "ohm",
          Expression.parse("reference / (r1 * r2)"),
          List.of(
              new SimulatedType.Parameter("r1", 1, 1e-6, 2e-7, 3e-7, 0, 0),
              new SimulatedType.Parameter("r2", 1, 2e-6 * Math.sqrt(0.75), 2e-7, 0, 0, 0)),
          Expression.parse("3e-7*reference"),
          0,
          0,
          new SimulatedType.Output(
              "relative_error", Expression.parse("1e6*(1/(r1*r2) - 1)"), 6, "ppm"),
          List.of(100.0, 100.0, 100.0, 100.0));

  private record Standard(String id, double u, double relativeU, int decimals) {}

  private static final List<Standard> STANDARDS =
      List.of(
          new Standard("SPRT-1", 0.003, 0, 3),
          new Standard("SPRT-2", 0.003, 0, 3),
          new Standard("SPRT-3", 0.005, 0, 3),
          new Standard("CAL-1", 1e-6, 6e-7, 6),
          new Standard("CAL-2", 1e-6, 6e-7, 6),
          new Standard("RES-100", 5e-5, 0, 6));

  private final Map<String, StringBuilder> files = new TreeMap<>();
  private int instruments;

  private SampleFleet() {}

  /** Each file's text, by its path under data-samples. */
  static Map<String, String> files() {
    SampleFleet sample = new SampleFleet();
    sample.certify();
    for (int i = 1; i <= 120; i++) {
      Standard bath = STANDARDS.get(i % 12 == 0 ? 2 : i % 2);
      sample.live(SimulatedType.THERMOMETER, name("T-%03d", i), "", bath, i * 37 % 365);
    }
    for (int i = 1; i <= 24; i++) {
      for (String channel : List.of("A", "B")) {
        String device = name("DMM-%02d", i);
        Standard calibrator = STANDARDS.get(3 + i % 2);
        sample.live(SimulatedType.MULTIMETER, device + channel, device, calibrator, i * 53 % 365);
      }
    }
    for (int i = 1; i <= 6; i++) {
      sample.live(BRIDGE, name("BR-%d", i), "", STANDARDS.get(5), i * 59 % 365);
    }
    sample.addBadRows();
    Map<String, String> texts = new TreeMap<>();
    sample.files.forEach((path, text) -> texts.put(path, text.toString()));
    return texts;
  }

  private void certify() {
    for (Standard standard : STANDARDS) {
      for (int year = 2020; year <= 2026; year += 2) {
        add(
            "fleet/standards/standards.csv",
            "standard_id,u,u_rel,valid_from,valid_to",
            standard.id(),
            Rounding.significant(standard.u(), 3),
            Rounding.significant(standard.relativeU(), 3),
            year + "-01-01",
            (year + 1) + "-12-31");
      }
    }
  }

  private void live(SimulatedType type, String id, String group, Standard standard, int firstDay) {
    int index = instruments++;
    add(
        "fleet/instruments/instruments.csv",
        "instrument_id,type,time,group",
        id,
        type.name(),
        OPENING,
        group);
    SimulationStream chance = new SimulationStream(SEED, SimulationStream.Purpose.READINGS, index);
    TrueInstrument instrument =
        new TrueInstrument(
            type,
            new SimulationStream(SEED, SimulationStream.Purpose.PARAMETERS, index),
            micros(OPENING));
    if (type.equals(BRIDGE)) {
      // With the u of r2 above, this gives it a u of 2e-6 and a correlation of 0.5 with r1.
      instrument.shift("r2", instrument.value("r1") - 1);
    }
    LocalDate day = OPENING.plusDays(firstDay);
    for (; !day.isAfter(TrueFleet.AS_OF); day = day.plusYears(1)) {
      instrument.advanceTo(micros(day));
      if (id.equals(DROPPED) && isLastVisit(day)) {
        instrument.shift("offset", 0.06);
      }
      visit(type, id, instrument, standard, day, chance);
    }
    if (firstDay < 12 || id.equals(DROPPED)) {
      instrument.advanceTo(micros(NEXT_NIGHT));
      visit(type, id, instrument, standard, NEXT_NIGHT, chance);
    }
    if (type.equals(SimulatedType.THERMOMETER) && index < 4) {
      readInTheField(type, id, instrument, chance);
    }
  }

  /** As found; then, if the error is near its limit, adjusted and read again. */
  private void visit(
      SimulatedType type,
      String id,
      TrueInstrument instrument,
      Standard standard,
      LocalDate day,
      SimulationStream chance) {
    read(type, id, instrument, standard, day, chance, false);
    boolean isNearLimit = Math.abs(instrument.output()) > 0.8 * type.output().limit();
    // Some owners decline the adjustment.
    if (isNearLimit && !type.equals(BRIDGE) && chance.uniform() < 0.7) {
      for (SimulatedType.Parameter parameter : type.parameters()) {
        if (parameter.jump() > 0) {
          double left = chance.normal(parameter.u() / 5);
          instrument.shift(parameter.name(), left - instrument.value(parameter.name()));
        }
      }
      read(type, id, instrument, standard, day, chance, true);
    }
  }

  private void read(
      SimulatedType type,
      String id,
      TrueInstrument instrument,
      Standard standard,
      LocalDate day,
      SimulationStream chance,
      boolean adjusted) {
    long certificate = 10_000L * STANDARDS.indexOf(standard) + day.getYear() / 2;
    SimulationStream errors =
        new SimulationStream(SEED, SimulationStream.Purpose.CERTIFICATE, certificate);
    double offset = errors.normal(standard.u());
    double scale = errors.normal(standard.relativeU());
    if (standard.id().equals("SPRT-3") && day.getYear() == 2026) {
      offset = 0.035; // damaged on its way back from calibration
    }
    double common = chance.normal(type.reproducibility());
    double ambient = Math.rint(10 * (23 + chance.normal(1.5))) / 10;
    int minute = 0;
    for (double stated : type.points()) {
      double reading =
          instrument.indication(stated + offset + scale * stated, ambient)
              + common
              + chance.normal(type.noise().evaluate(name -> stated));
      String typed = Rounding.fixed(reading, standard.decimals());
      if (id.equals(MISTYPED) && isLastVisit(day) && stated == MISTYPED_REFERENCE) {
        typed = typed.replaceFirst("\\.(.)(.)", ".$2$1");
      }
      add(
          recordsFile(day),
          RECORDS,
          id,
          name("%sT%02d:%02d:00", day, adjusted ? 14 : 9, 10 * minute++),
          typed,
          Rounding.significant(stated, 6),
          ambient,
          standard.id(),
          adjusted);
    }
  }

  private void readInTheField(
      SimulatedType type, String id, TrueInstrument instrument, SimulationStream chance) {
    for (int week = 1; week <= 3; week++) {
      LocalDate day = NEXT_NIGHT.plusWeeks(week);
      instrument.advanceTo(micros(day));
      double temperature = 37 + chance.normal(0.2);
      double ambient = Math.rint(10 * (26 + chance.normal(2))) / 10;
      double noise = chance.normal(type.noise().evaluate(name -> temperature));
      add(
          "field-readings.csv",
          "id,instrument_id,time,reading,ambient,group",
          name("W%d-%s", week, id),
          id,
          day + "T12:00:00",
          Rounding.fixed(instrument.indication(temperature, ambient) + noise, 3),
          ambient,
          "incubator-week-" + week);
    }
  }

  private void addBadRows() {
    for (String row :
        List.of(
            "T-017,2026-03-22T10:00:00,,50,23.1,SPRT-2,false",
            "DMM-03A,2026-02-10T10:00:00,OVLD,10,22.8,CAL-2,false",
            "T-O55,2026-01-27T10:00:00,25.012,25,23.4,SPRT-2,false",
            "T-088,2026-06-02T10:00:00,74.981,75,22.6,SPRT-9,false")) {
      add(recordsFile(TrueFleet.AS_OF), RECORDS, row);
    }
  }

  /** The last up to the sample job's as_of. */
  private static boolean isLastVisit(LocalDate day) {
    return !day.isAfter(TrueFleet.AS_OF) && day.plusYears(1).isAfter(TrueFleet.AS_OF);
  }

  private static String recordsFile(LocalDate day) {
    return day.equals(NEXT_NIGHT)
        ? "fleet/records-next-night/" + day + ".csv"
        : "fleet/records/" + day.getYear() + ".csv";
  }

  private void add(String path, String header, Object... cells) {
    StringBuilder text = files.computeIfAbsent(path, p -> new StringBuilder(header).append('\n'));
    for (int i = 0; i < cells.length; i++) {
      text.append(cells[i]).append(i + 1 < cells.length ? ',' : '\n');
    }
  }

  private static long micros(LocalDate day) {
    return day.toEpochDay() * Times.DAY;
  }

  private static String name(String format, Object... parts) {
    return String.format(Locale.ROOT, format, parts);
  }
}
