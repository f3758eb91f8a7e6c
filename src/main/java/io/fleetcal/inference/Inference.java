package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.expression.Expression;
import io.fleetcal.inference.CrossEntropy.Solution;
import io.fleetcal.inference.Expectation.Constraint;
import io.fleetcal.inference.Unknowns.Priors;
import io.fleetcal.numeric.random.RandomStream;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.propagation.Input;
import io.fleetcal.propagation.JointInputs;
import io.fleetcal.propagation.Measurement;
import io.fleetcal.propagation.Model;
import io.fleetcal.propagation.Options;
import io.fleetcal.propagation.Update;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Moves a model's inputs by minimum cross-entropy, and then by Bayes' theorem. */
public final class Inference implements Update {
  /** The relative gap that rounding may leave in a constraint on exact inputs. */
  private static final double ROUNDING = 1e-14;

  private static final int REMEMBERED = 256;

  private final Model model;
  private final List<Expectation> expectations;
  private final List<Observation> observations;

  /** Most tables ask for the same tilt in every row. */
  private final Map<List<Object>, Solution> tilts = new ConcurrentHashMap<>();

  public Inference(Model model, List<Expectation> expectations, List<Observation> observations) {
    this.model = model;
    this.expectations = List.copyOf(expectations);
    this.observations = List.copyOf(observations);
  }

  @Override
  public Set<String> columns() {
    Set<String> columns = equationNames();
    model.names().forEach(columns::remove);
    observations.forEach(observation -> columns.addAll(observation.columns()));
    expectations.forEach(expectation -> columns.addAll(expectation.target().names()));
    return columns;
  }

  @Override
  public Set<String> listColumns() {
    Set<String> columns = new LinkedHashSet<>();
    observations.forEach(observation -> columns.addAll(observation.listColumns()));
    return columns;
  }

  private Set<String> equationNames() {
    Set<String> names = new LinkedHashSet<>();
    observations.forEach(observation -> names.addAll(observation.names()));
    expectations.forEach(expectation -> names.addAll(expectation.of().names()));
    return names;
  }

  /** Why there is no first-order answer, if there is none. */
  public Optional<String> withoutFirstOrder() {
    if (!expectations.isEmpty()) {
      return Optional.of("`expect`");
    }
    Set<String> explained = new LinkedHashSet<>();
    observations.forEach(observation -> explained.addAll(observation.equation().names()));
    for (Observation observation : observations) {
      boolean isUnknown = false;
      for (Input input : model.inputs()) {
        isUnknown |=
            observation.names().contains(input.name())
                && !explained.contains(input.name())
                && input.spec().isConstant()
                && !input.spec().isFlat()
                && !isExactConstant(input);
      }
      if (isUnknown) {
        return Optional.of("a noise that has a prior of its own");
      }
    }
    return Optional.empty();
  }

  private static boolean isExactConstant(Input input) {
    return input.spec().isConstant() && input.spec().resolve(Columns.NONE).isExact();
  }

  /** Refuses, as far as it can without a row, constraints that cannot be met. */
  public void checkExpectations(Options options) {
    Inference alone = new Inference(model, expectations, List.of());
    if (model.columns().isEmpty() && model.listColumns().isEmpty() && alone.columns().isEmpty()) {
      List<Measurement> rows = List.of(model.measurement("", null, Columns.NONE));
      RowEvidence evidence = alone.evidence(rows);
      Unknowns unknowns = new Unknowns(model, rows, Priors.AS_STATED);
      evidence.sets(unknowns).forEach(set -> tilts(evidence, unknowns, set, options));
    }
  }

  @Override
  public boolean tiesRows() {
    Set<String> shared =
        model.inputs().stream()
            .filter(Input::isShared)
            .map(Input::name)
            .collect(Collectors.toSet());
    return observations.stream()
            .anyMatch(
                observation ->
                    !isOfWholeGroup(observation)
                        && !Collections.disjoint(shared, observation.names()))
        || expectations.stream()
            .anyMatch(expectation -> !Collections.disjoint(shared, expectation.of().names()))
        || model.correlations().pairs().stream()
            .anyMatch(pair -> shared.contains(pair.a()) != shared.contains(pair.b()));
  }

  @Override
  public void check(Measurement row) {
    evidence(List.of(row));
  }

  @Override
  public JointInputs apply(Model same, List<Measurement> rows, Options options) {
    return Inferred.of(this, evidence(rows), options);
  }

  /** The tilts of a set's priors, each on unknowns that are independent before the observations. */
  List<Solution> tilts(RowEvidence evidence, Unknowns unknowns, List<String> set, Options options) {
    List<Solution> solutions = new ArrayList<>();
    if (evidence.constraintsOn(set).isEmpty()) {
      return solutions;
    }
    for (List<String> part : unknowns.independentSets(evidence.constraintTies())) {
      List<Constraint> constraints = evidence.constraintsOn(part);
      if (set.contains(part.get(0)) && !constraints.isEmpty()) {
        List<Object> identity = List.of(unknowns.identity(part), constraints, options);
        Solution solution = tilts.get(identity);
        if (solution == null) {
          RandomStream stream =
              new RandomStream(StreamKeys.of(options.seed(), "tilt", part.get(0)));
          solution = CrossEntropy.solve(unknowns.prior(part), constraints, options.draws(), stream);
          if (tilts.size() < REMEMBERED) {
            tilts.put(identity, solution);
          }
        }
        solutions.add(solution);
      }
    }
    return solutions;
  }

  private RowEvidence evidence(List<Measurement> rows) {
    List<ObservedReadings> data = new ArrayList<>();
    Set<Constraint> constraints = new LinkedHashSet<>();
    for (int row = 0; row < rows.size(); row++) {
      Columns columns = rows.get(row).row();
      Map<String, Expression> meanings = meanings(rows, row);
      for (Observation observation : observations) {
        if (row == 0 || !isOfWholeGroup(observation)) {
          data.add(observation.resolve(columns, meanings));
        }
      }
      for (Expectation expectation : expectations) {
        double target =
            finite(expectation.target().evaluate(columns::number), expectation.target());
        Constraint constraint = expectation.resolve(meanings, target);
        if (!constraint.gap().names().isEmpty()) {
          constraints.add(constraint);
        } else {
          checkExact(constraint, target);
        }
      }
    }
    return new RowEvidence(model, rows, data, List.copyOf(constraints));
  }

  private static void checkExact(Constraint constraint, double target) {
    double gap = constraint.gap().evaluate(name -> Double.NaN);
    if (!(Math.abs(gap) <= ROUNDING * Math.abs(target) || constraint.relation().sign * gap > 0)) {
      throw new InputException(
          "`expect` cannot meet " + constraint.label() + ": nothing in it is uncertain.");
    }
  }

  /** Readings of shared inputs that the job file lists were taken once, not once for each row. */
  private boolean isOfWholeGroup(Observation observation) {
    Set<String> names = observation.names();
    for (Input input : model.inputs()) {
      if (input.isShared() || isExactConstant(input)) {
        names.remove(input.name());
      }
    }
    return names.isEmpty()
        && observation.columns().isEmpty()
        && observation.listColumns().isEmpty();
  }

  /** An input stands for its unknown, unless it is exact; any other name for its column's value. */
  private Map<String, Expression> meanings(List<Measurement> rows, int row) {
    List<Quantity> inputs = rows.get(row).inputs();
    Map<String, Expression> meanings = new HashMap<>();
    for (String name : equationNames()) {
      int input = model.names().indexOf(name);
      Expression variable = Expression.variable(name);
      if (input < 0) {
        meanings.put(name, Expression.constant(finite(rows.get(row).row().number(name), variable)));
      } else if (inputs.get(input).isExact()) {
        meanings.put(name, Expression.constant(inputs.get(input).estimate()));
      } else {
        meanings.put(name, Expression.variable(Unknowns.name(model, rows, row, input)));
      }
    }
    return meanings;
  }

  private static double finite(double value, Expression source) {
    if (!Double.isFinite(value)) {
      throw new InputException("'" + source + "' is missing or not finite. Give it a value.");
    }
    return value;
  }
}
