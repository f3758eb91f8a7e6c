package io.fleetcal.job.simulate;

import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.Rounding;
import java.util.List;

/**
 * An instrument type, from which both the draws and the job file's text come, so that they agree.
 *
 * @param blunder the sd of a gross error, in a fleet that has them
 * @param points the stated references of a visit
 */
record SimulatedType(
    String name,
    String unit,
    Expression equation,
    List<Parameter> parameters,
    Expression noise,
    double reproducibility,
    double blunder,
    Output output,
    List<Double> points) {

  /** A normal prior, and the sds of its yearly walk, its drift rate, its jump and its shock. */
  record Parameter(
      String name, double value, double u, double walk, double drift, double jump, double shock) {}

  /** An error that must stay within plus or minus {@code limit}. */
  record Output(String name, Expression equation, double limit, String unit) {}

  static final SimulatedType THERMOMETER =
      new SimulatedType(
          "thermometer",
          "degC",
          Expression.parse("reference + offset + gain*(reference - 20) + tc*(ambient - 23)"),
          List.of(
              new Parameter("offset", 0, 0.03, 0.004, 0.01, 0.03, 0.1),
              new Parameter("gain", 0, 3e-4, 3e-5, 0, 1e-4, 3e-4),
              new Parameter("tc", 0, 0.002, 0, 0, 0, 0)),
          Expression.parse("0.004 + 2e-5*abs(reference)"),
          0.002,
          1,
          new Output("error_at_100", Expression.parse("offset + 80*gain"), 0.15, "K"),
          List.of(0.0, 25.0, 50.0, 75.0, 100.0));

  static final SimulatedType MULTIMETER =
      new SimulatedType(
          "multimeter",
          "V",
          Expression.parse("reference*(1 + gain) + zero"),
          List.of(
              new Parameter("gain", 0, 8e-6, 1.5e-6, 2.5e-6, 8e-6, 2.5e-5),
              new Parameter("zero", 0, 1e-5, 2e-6, 0, 1e-5, 0)),
          Expression.parse("4e-6 + 5e-7*abs(reference)"),
          2e-6,
          1e-3,
          new Output("error_at_10", Expression.parse("1e6*(zero + 10*gain)"), 400, "uV"),
          List.of(-10.0, -1.0, 0.0, 1.0, 10.0));

  /** The type's entry under {@code types}. */
  String toYaml(Mishaps mishaps) {
    StringBuilder yaml = new StringBuilder();
    yaml.append("  %s:\n    unit: %s\n".formatted(name, unit));
    yaml.append("    equation: %s\n    parameters:\n".formatted(equation));
    for (Parameter p : parameters) {
      yaml.append("      %s: {value: %s, u: %s".formatted(p.name(), text(p.value()), text(p.u())));
      if (p.walk() > 0) {
        yaml.append(", walk: ").append(text(p.walk()));
      }
      if (p.drift() > 0) {
        yaml.append(", drift: {value: 0, u: ").append(text(p.drift())).append('}');
      }
      if (p.shock() > 0 && mishaps.shockRate() > 0) {
        yaml.append(", shock: ").append(text(p.shock()));
      }
      yaml.append(", jump: ").append(text(p.jump())).append("}\n");
    }
    yaml.append("    noise: %s\n    reproducibility: %s\n".formatted(noise, text(reproducibility)));
    if (mishaps.shockRate() > 0) {
      yaml.append("    shock_rate: %s\n".formatted(text(mishaps.shockRate())));
    }
    if (mishaps.blunderRate() > 0) {
      yaml.append(
          "    blunder_rate: %s\n    blunder: %s\n"
              .formatted(text(mishaps.blunderRate()), text(blunder)));
    }
    String limit = text(output.limit());
    yaml.append(
        "    outputs:\n      %s: {equation: %s, limits: [-%s, %s], unit: %s}\n"
            .formatted(output.name(), output.equation(), limit, limit, output.unit()));
    return yaml.toString();
  }

  static String text(double number) {
    return Rounding.significant(number, 17);
  }
}
