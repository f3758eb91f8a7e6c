package io.fleetcal.job.simulate;

import io.fleetcal.units.Times;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** An instrument as it really is: drawn from its type's priors, then drifting and walking. */
final class TrueInstrument {

  private final SimulatedType type;
  private final List<SimulatedType.Parameter> parameters;
  private final SimulationStream random;
  private final List<String> names;
  private final double[] values;
  private final double[] rates;
  private long time;

  /** The priors hold at {@code time}, in microseconds. */
  TrueInstrument(SimulatedType type, SimulationStream random, long time) {
    this.type = type;
    this.parameters = type.parameters();
    this.random = random;
    this.time = time;
    names = parameters.stream().map(SimulatedType.Parameter::name).toList();
    values = parameters.stream().mapToDouble(p -> p.value() + random.normal(p.u())).toArray();
    rates = parameters.stream().mapToDouble(p -> random.normal(p.drift())).toArray();
  }

  void advanceTo(long later) {
    double years = Times.years(time, later);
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

  /** Moves the parameters by a shock, if one comes between now and a later time. */
  void riskShock(long later, Mishaps mishaps, SimulationStream shocks) {
    if (shocks.uniform() < mishaps.shockProbability(Times.years(time, later))) {
      for (int i = 0; i < values.length; i++) {
        values[i] += shocks.normal(parameters.get(i).shock());
      }
    }
  }

  void shift(String parameter, double by) {
    values[names.indexOf(parameter)] += by;
  }

  double value(String parameter) {
    return values[names.indexOf(parameter)];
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
}
