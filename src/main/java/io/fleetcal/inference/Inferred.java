package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.inference.CrossEntropy.Solution;
import io.fleetcal.inference.Unknowns.Priors;
import io.fleetcal.inference.sampling.ChainTally;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Sampler;
import io.fleetcal.montecarlo.Blocks;
import io.fleetcal.numeric.random.StreamKeys;
import io.fleetcal.propagation.CorrelationMiss;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.JointInputs;
import io.fleetcal.propagation.Measurement;
import io.fleetcal.propagation.Method;
import io.fleetcal.propagation.Options;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** What is known of a row's or a group's inputs after the constraints and the observations. */
final class Inferred implements JointInputs {
  private static final double LOG_TWO = StrictMath.log(2);

  private final List<Factor> factors = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final List<Row> rows = new ArrayList<>();
  private final Map<Integer, CorrelationMiss> misses = new HashMap<>();
  private final int inputCount;
  private final boolean isObserved;

  /** One for each row, or none. */
  private List<FirstOrder> firstOrder = List.of();

  /** Where an input is among the factors' quantities. */
  private record Source(int factor, int place) implements Serializable {}

  /** A row that has failures has no draws. The sources are by input. */
  private record Row(Map<Integer, Source> sources, List<Integer> factors, List<String> failures)
      implements Serializable {}

  private Inferred(RowEvidence evidence) {

    for (int row = 0; row < evidence.rows().size(); row++) {
      rows.add(new Row(new TreeMap<>(), new ArrayList<>(), new ArrayList<>()));
    }
    inputCount = evidence.model().names().size();
    isObserved = !evidence.data().isEmpty();
  }

  static Inferred of(Inference inference, RowEvidence evidence, Options options) {
    Inferred inferred = new Inferred(evidence);
    if (options.method() != Method.GUM) {
      inferred.fit(inference, evidence, options);
    }
    if (inference.withoutFirstOrder().isEmpty() && evidence.hasNormalNoise()) {
      try {
        inferred.firstOrder = FirstOrder.of(evidence, options.seed());
      } catch (InferenceException e) {
        if (options.method() == Method.GUM) {
          throw new InputException(sentence(e.getMessage()), e);
        }
        if (options.method() == Method.BOTH) {
          inferred.warnings.add("No GUM result, since to first order " + e.getMessage() + ".");
        }
      }
    }
    return inferred;
  }

  private static String sentence(String clause) {
    return clause.substring(0, 1).toUpperCase(Locale.ROOT) + clause.substring(1) + ".";
  }

  private void fit(Inference inference, RowEvidence evidence, Options options) {
    Unknowns unknowns = new Unknowns(evidence.model(), evidence.rows(), Priors.AS_STATED);
    misses.putAll(unknowns.misses());
    Measurement first = evidence.rows().get(0);
    String group = evidence.model().hasShared() ? first.group() : null;
    long key =
        group == null
            ? StreamKeys.of(options.seed(), "row", first.id())
            : StreamKeys.of(options.seed(), "group", group);
    for (List<String> set : evidence.sets(unknowns)) {
      try {
        List<Solution> tilts = inference.tilts(evidence, unknowns, set, options);
        long own = StreamKeys.with(key, set.isEmpty() ? "" : set.get(0));
        add(evidence, set, new Factor(unknowns, set, tilts, evidence.dataOn(set), own));
      } catch (InferenceException e) {
        fail(evidence, set, sentence(e.getMessage()));
      } catch (InputException e) {
        fail(evidence, set, e.getMessage());
      }
    }
    if (rows.size() == 1 && !rows.get(0).failures.isEmpty()) {
      throw new InputException(String.join(" ", rows.get(0).failures));
    }
  }

  private void add(RowEvidence evidence, List<String> set, Factor factor) {
    for (int r = 0; r < rows.size(); r++) {
      Row row = rows.get(r);
      if (evidence.touches(r, set)) {
        row.factors.add(factors.size());
        noteLearnt(evidence, r, set);
        for (int input = 0; input < inputCount; input++) {
          int place = factor.names().indexOf(evidence.name(r, input));
          if (place >= 0) {
            row.sources.put(input, new Source(factors.size(), place));
          }
        }
      }
    }
    factors.add(factor);
  }

  /** Marks a row's inputs in a set that has both a missed correlation and further information. */
  private void noteLearnt(RowEvidence evidence, int row, List<String> set) {
    CorrelationMiss miss = misses.get(row);
    if (miss == null || (evidence.dataOn(set).isEmpty() && evidence.constraintsOn(set).isEmpty())) {
      return;
    }
    Set<Integer> learnt = new HashSet<>();
    IntStream.range(0, inputCount)
        .filter(input -> set.contains(evidence.name(row, input)))
        .forEach(learnt::add);
    if (learnt.stream()
        .anyMatch(input -> Arrays.stream(miss.excess()[input]).anyMatch(excess -> excess != 0))) {
      learnt.addAll(miss.learnt());
      misses.put(row, new CorrelationMiss(miss.cause(), miss.excess(), learnt));
    }
  }

  private void fail(RowEvidence evidence, List<String> set, String message) {
    for (int row = 0; row < rows.size(); row++) {
      if (evidence.touches(row, set)) {
        rows.get(row).failures.add(message);
      }
    }
  }

  @Override
  public Optional<Measurement> firstOrder(int row) {
    return firstOrder.isEmpty() ? Optional.empty() : Optional.of(firstOrder.get(row).row());
  }

  @Override
  public Sampler sampler() {
    double[][][] draws = new double[factors.size()][][];
    Arrays.setAll(draws, f -> new double[factors.get(f).names().size()][Blocks.SIZE]);
    return (block, index, inputs, n, tallies) -> {
      for (int f = 0; f < draws.length && index == 0; f++) {
        factors.get(f).draw(block, draws[f], n).addTo(tallies, f * ChainTally.SIZE);
      }
      Row row = rows.get(index);
      for (int input = 0; input < inputCount; input++) {
        Source source = row.sources.get(input);
        if (source != null && row.failures.isEmpty()) {
          System.arraycopy(draws[source.factor][source.place], 0, inputs[input], 0, n);
        } else {
          Arrays.fill(inputs[input], Double.NaN);
        }
      }
    };
  }

  @Override
  public Optional<CorrelationMiss> correlationMiss(int row) {
    return Optional.ofNullable(misses.get(row));
  }

  @Override
  public int diagnosticSums() {
    return factors.size() * ChainTally.SIZE;
  }

  @Override
  public double tailOrder(int index, int input) {
    Row row = rows.get(index);
    Source source = row.sources.get(input);
    return source != null && row.failures.isEmpty()
        ? factors.get(source.factor).tailOrder(source.place)
        : Double.POSITIVE_INFINITY;
  }

  @Override
  public void report(int index, double[] tallies, Evaluation evaluation) {
    Row row = rows.get(index);
    row.failures.forEach(evaluation::fail);
    if (!row.failures.isEmpty()) {
      return;
    }
    warnings.forEach(evaluation::warn);
    if (evaluation.draws() > 0) {
      reportDraws(row, tallies, evaluation);
    } else if (!firstOrder.isEmpty()) {
      FirstOrder gaussian = firstOrder.get(index);
      evaluation.inferred(Double.NaN, gaussian.logEvidence(), gaussian.information() / LOG_TWO);
      if (gaussian.hasRival()) {
        evaluation.warn(
            "The readings allow several solutions, and the GUM result describes only one. Use `method: both`, or narrow the priors.");
      }
      gaussian.standIns().forEach(evaluation::warn);
    }
  }

  private void reportDraws(Row row, double[] tallies, Evaluation evaluation) {
    double effective = (double) (evaluation.draws() - evaluation.invalidDraws());
    double logEvidence = isObserved ? 0 : Double.NaN;
    double information = 0;
    for (int f : row.factors) {
      Factor factor = factors.get(f);
      ChainTally tally = ChainTally.read(tallies, f * ChainTally.SIZE);
      effective = Math.min(effective, tally.effectiveDraws());
      logEvidence += factor.logEvidence(tally);
      information += factor.information(tally);
      if (tally.hasCollapsed()) {
        evaluation.fail(sentence(ChainTally.TOO_FEW));
      } else if (tally.isInefficient()) {
        evaluation.warn(
            "The posterior is hard to sample, and under 5 % of the draws are effective. See"
                + " `mc_error`, and raise `draws` if it is too large.");
      }
      factor.warnings().forEach(evaluation::warn);
      if (factor.posterior().hasRoughEvidence() && !Double.isNaN(information)) {
        evaluation.note("The evidence and the information are good to some tenths only.");
      }
    }
    boolean hasFailed = evaluation.status() == Evaluation.Status.FAILED;
    evaluation.inferred(
        effective,
        hasFailed ? Double.NaN : logEvidence,
        hasFailed ? Double.NaN : information / LOG_TWO);
  }
}
