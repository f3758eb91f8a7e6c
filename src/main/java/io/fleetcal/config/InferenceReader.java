package io.fleetcal.config;

import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.NumberList;
import io.fleetcal.distribution.QuantitySpec;
import io.fleetcal.equation.Output;
import io.fleetcal.expression.Expression;
import io.fleetcal.inference.Expectation;
import io.fleetcal.inference.Expectation.Relation;
import io.fleetcal.inference.Inference;
import io.fleetcal.inference.Observation;
import io.fleetcal.inference.noise.Noise;
import io.fleetcal.propagation.Method;
import io.fleetcal.propagation.Model;
import io.fleetcal.propagation.Options;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the {@code expect} and {@code observations} of an evaluation. */
final class InferenceReader {
  private final Model model;
  private final boolean hasTable;
  private final Map<String, Output> outputs = new HashMap<>();
  private final Set<String> quantities;

  private InferenceReader(Model model, Node root) {
    this.model = model;
    this.hasTable = root.has("measurements");
    model.outputs().list().forEach(output -> outputs.put(output.name(), output));
    this.quantities = new LinkedHashSet<>(model.names());
    quantities.addAll(outputs.keySet());
  }

  /** Null if the job has neither. */
  static @Nullable Inference read(Node root, Model model, Options options) {
    InferenceReader reader = new InferenceReader(model, root);
    List<Expectation> expectations = new ArrayList<>();
    root.itemsOf("expect").forEach(node -> expectations.addAll(reader.expectations(node)));
    List<Observation> observations =
        root.itemsOf("observations").stream().map(reader::observation).toList();
    if (expectations.isEmpty() && observations.isEmpty()) {
      return null;
    }
    Inference inference = new Inference(model, expectations, observations);
    Optional<String> obstacle = inference.withoutFirstOrder();
    if (options.method() == Method.GUM && obstacle.isPresent()) {
      throw root.require("method")
          .error("no first-order answer exists with " + obstacle.get() + ". Use monte_carlo.");
    }
    if (!expectations.isEmpty()) {
      root.require("expect").check(() -> inference.checkExpectations(options));
    }
    if (!reader.hasTable && model.columns().isEmpty() && model.listColumns().isEmpty()) {
      root.get("observations")
          .orElse(root)
          .check(() -> inference.check(model.measurement("", null, Columns.NONE)));
    }
    return inference;
  }

  private List<Expectation> expectations(Node node) {
    node.allowKeys("of", "equals", "at_most", "at_least");
    Expression of = equation(node.require("of"), Set.of());
    if (of.names().stream().noneMatch(model.names()::contains)) {
      throw node.require("of").error("this uses no input, so nothing can be moved to meet it.");
    }
    List<Expectation> expectations = new ArrayList<>();
    for (Relation relation : Relation.values()) {
      Optional<Node> target = node.get(relation.key());
      if (target.isPresent()) {
        checkColumns(target.get(), target.get().expression().names());
        expectations.add(new Expectation(of, relation, target.get().expression()));
      }
    }
    if (expectations.isEmpty() || (node.has("equals") && expectations.size() > 1)) {
      throw node.error("give either `equals`, or one or both of `at_least` and `at_most`.");
    }
    return expectations;
  }

  private Observation observation(Node node) {
    node.allowKeys("equation", "readings", "with", "noise");
    Map<String, NumberList> with = new HashMap<>();
    for (Map.Entry<String, Node> entry : node.entriesOf("with").entrySet()) {
      String name = QuantityReader.unquoted(entry.getKey());
      if (quantities.contains(name)) {
        throw entry.getValue().error("'" + name + "' is already a quantity. Rename one of them.");
      }
      with.put(name, list(entry.getValue()));
    }
    return new Observation(
        equation(node.require("equation"), with.keySet()),
        list(node.require("readings")),
        with,
        node.get("noise").map(noise -> noise(noise, with.keySet())).orElseGet(Noise.Unknown::new));
  }

  private NumberList list(Node node) {
    NumberList list = QuantityReader.list(node);
    checkColumns(node, list.columns());
    checkColumns(node, list.listColumns());
    return list;
  }

  private Noise noise(Node node, Set<String> givens) {
    if (!node.isMap()) {
      return new Noise.Normal(equation(node, givens));
    }
    QuantitySpec stated = QuantityReader.readZeroMean(node);
    checkColumns(node, stated.columns().stream().filter(c -> !givens.contains(c)).toList());
    checkColumns(node, stated.listColumns());
    return new Noise.Shaped(stated);
  }

  /** An equation, with the outputs that it names written out. */
  private Expression equation(Node node, Set<String> givens) {
    Set<String> known = new LinkedHashSet<>(quantities);
    known.addAll(givens);
    Expression equation = OutputReader.equation(node, known);
    while (equation.names().stream().anyMatch(outputs::containsKey)) {
      Map<String, Expression> meanings = new HashMap<>();
      for (String name : equation.names()) {
        Output output = outputs.get(name);
        if (output != null && output.isImplicit()) {
          throw node.error(
              "'" + name + "' is solved for, and cannot stand here. Make it an input instead.");
        } else if (output != null) {
          meanings.put(name, output.expression());
        }
      }
      equation = equation.substitute(meanings);
    }
    for (String name : equation.names()) {
      if (!hasTable && !known.contains(name)) {
        String hint = Nearest.hint(name, known);
        throw node.error("'" + name + "' is neither an input nor listed under `with`." + hint);
      }
    }
    return equation;
  }

  private void checkColumns(Node node, Collection<String> columns) {
    if (!hasTable && !columns.isEmpty()) {
      throw node.error(
          "'"
              + columns.iterator().next()
              + "' would be a column here, and the job has no `measurements`. Write numbers; an"
              + " input can stand only in an equation, or in a `noise` that is a plain sd.");
    }
  }
}
