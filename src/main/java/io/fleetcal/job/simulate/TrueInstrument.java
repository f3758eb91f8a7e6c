package io.fleetcal.job.simulate;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** An instrument as it really is: drawn from its type's priors, then drifting and walking. */
final class TrueInstrument {
  static final long DAY_MICROS = 86_400_000_000L;
  static final double YEAR_MICROS = 365.25 * DAY_MICROS;

  private final SimulatedType type;
  private final List<SimulatedType.Parameter> parameters;
  private final SimulationStream random;
  private final double[] values;
  private final double[] rates;
  private long time;

  /** The priors hold at {@code time}, in microseconds. */
  TrueInstrument(SimulatedType type, SimulationStream random, long time) {
    this.type = type;
    this.parameters = type.parameters();
    this.random = random;
    this.time = time;
    values = parameters.stream().mapToDouble(p -> p.value() + random.normal(p.u())).toArray();
    rates = parameters.stream().mapToDouble(p -> random.normal(p.drift())).toArray();
  }

  void advanceTo(long later) {
    double years = (later - time) / YEAR_MICROS;
    for (int i = 0; i < values.length; i++) {
      values[i] += rates[i] * years + random.normal(parameters.get(i).walk() * Math.sqrt(years));
    }
    time = later;
  }

  /** An adjustment as {@code jump} models it. */
  void jump() {
    for (int i = 0; i < values.length; i++) {
      values[i] += random.normal(parameters.get(i).jump());
    }
  }

  void shift(String parameter, double by) {
    values[indexOf(parameter)] += by;
  }

  double value(String parameter) {
    return values[indexOf(parameter)];
  }

  /** What it indicates, noise aside. */
  double indication(double reference, double ambient) {
    return type.equation()
        .evaluate(
            name ->
                switch (name) {
                  case "reference" -> reference;
                  case "ambient" -> ambient;
                  default -> value(name);
                });
  }

  double output() {
    return type.output().equation().evaluate(this::value);
  }

  /** The true value of every quantity that {@code summaries} reports. */
  Map<String, Double> quantities() {
    Map<String, Double> quantities = new LinkedHashMap<>();
    for (int i = 0; i < values.length; i++) {
      quantities.put(parameters.get(i).name(), values[i]);
      if (parameters.get(i).drift() > 0) {
        quantities.put(parameters.get(i).name() + ".drift", rates[i]);
      }
    }
    quantities.put(type.output().name(), output());
    return quantities;
  }

  private int indexOf(String parameter) {
    for (int i = 0; i < values.length; i++) {
      if (parameters.get(i).name().equals(parameter)) {
        return i;
      }
    }
    throw new IllegalArgumentException(type.name() + " has no parameter " + parameter);
  }
}
