package io.fleetcal.config;

import io.fleetcal.calibration.planning.Planning;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Correlations;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.distribution.QuantitySpec;
import io.fleetcal.equation.Output;
import io.fleetcal.equation.Outputs;
import io.fleetcal.expression.Expression;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.Input;
import io.fleetcal.propagation.Model;
import io.fleetcal.propagation.Options;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A {@code plan} job: every noise is tried with every number of readings.
 *
 * @param warnings of what makes its first-order variances doubtful
 */
public record PlanSpec(
    Settings settings,
    Planning planning,
    List<Double> noises,
    List<Long> readings,
    List<String> warnings) {

  /** Of each list. Every pair of the two is a row, and all are made on the driver. */
  private static final int MOST_CHOICES = 1000;

  public static PlanSpec read(Node root) {
    Settings settings =
        Settings.read(
            root, "equation", "parameters", "correlations", "standard", "noise", "readings");
    List<String> names = new ArrayList<>();
    List<Quantity> priors = new ArrayList<>();
    root.require("parameters")
        .entries()
        .forEach(
            (key, node) -> {
              if (key.equals(Planning.REFERENCE)) {
                throw node.error("`reference` stands for the standard. Rename this parameter.");
              }
              names.add(QuantityReader.unquoted(key));
              priors.add(quantity(node));
            });
    Quantity standard = quantity(root.require("standard"));
    if (standard.isFlat()) {
      throw root.require("standard").error("a standard must be known. Give `value` and `u`.");
    }
    Correlations correlations = QuantityReader.correlations(root, names);
    double[][] matrix =
        root.get("correlations")
            .orElse(root)
            .within(() -> correlations.matrix(names, Columns.NONE));
    Node node = root.require("equation");
    Expression equation = equation(node, names);
    return new PlanSpec(
        settings,
        node.within(() -> Planning.of(equation, standard, names, priors, matrix)),
        choices(root.require("noise")).stream().map(PlanSpec::noise).distinct().toList(),
        root.get("readings")
            .map(n -> choices(n).stream().map(c -> c.integer(1, 1L << 40)).distinct().toList())
            .orElse(List.of(1L)),
        warnings(root, equation, correlations));
  }

  /** What the GUM method says of a reading, as the parameters and then as the standard move it. */
  private static List<String> warnings(Node root, Expression equation, Correlations correlations) {
    Map<String, Node> quantities = new LinkedHashMap<>();
    root.require("parameters")
        .entries()
        .forEach((key, node) -> quantities.put(QuantityReader.unquoted(key), node));
    quantities.put(Planning.REFERENCE, root.require("standard"));
    List<String> names = List.copyOf(quantities.keySet());
    Outputs outputs = Outputs.of(List.of(Output.explicit("a reading", equation)), names);
    Set<String> warnings = new LinkedHashSet<>();
    for (List<String> moving :
        List.of(names.subList(0, names.size() - 1), List.of(Planning.REFERENCE))) {
      List<Input> inputs = new ArrayList<>();
      quantities.forEach(
          (name, node) -> {
            Quantity quantity = quantity(node);
            inputs.add(
                new Input(
                    name,
                    moving.contains(name) && !quantity.isFlat()
                        ? QuantityReader.read(node)
                        : QuantitySpec.exact(Expression.constant(quantity.estimate())),
                    false));
          });
      Model model = new Model(inputs, correlations, List.of(), outputs);
      Evaluation evaluation =
          new Engine(model, Options.FIRST_ORDER, null)
              .evaluate(List.of(model.measurement(Model.ONLY_ID, null, Columns.NONE)))
              .get(0);
      warnings.addAll(
          evaluation.status() == Evaluation.Status.OK ? List.of() : evaluation.messages());
    }
    names.stream()
        .filter(name -> !equation.names().contains(name))
        .forEach(name -> warnings.add("the equation does not use the parameter '" + name + "'."));
    return List.copyOf(warnings);
  }

  private static Quantity quantity(Node node) {
    QuantitySpec stated = QuantityReader.read(node);
    return node.within(() -> stated.resolve(Columns.NONE));
  }

  private static Expression equation(Node node, List<String> parameters) {
    Set<String> known = new LinkedHashSet<>(parameters);
    known.add(Planning.REFERENCE);
    Expression equation = OutputReader.equation(node, known);
    for (String name : equation.names()) {
      if (!known.contains(name)) {
        throw node.error(
            "'" + name + "' is neither a parameter nor `reference`." + Nearest.hint(name, known));
      }
    }
    if (!equation.names().contains(Planning.REFERENCE)) {
      throw node.error("it must use `reference`, the value of the standard.");
    }
    return equation;
  }

  /** A list, or one value alone. */
  private static List<Node> choices(Node node) {
    List<Node> choices = node.isList() ? node.items() : List.of(node);
    if (choices.isEmpty() || choices.size() > MOST_CHOICES) {
      throw node.error("give from 1 to " + MOST_CHOICES + " values.");
    }
    return choices;
  }

  private static double noise(Node node) {
    if (node.number() < 0) {
      throw node.error("a noise is a standard deviation, and cannot be negative.");
    }
    return node.number();
  }
}
