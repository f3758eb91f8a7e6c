package io.fleetcal.propagation;

import io.fleetcal.InputException;
import io.fleetcal.inference.sampling.Sampler;
import io.fleetcal.montecarlo.ExactSum;
import io.fleetcal.propagation.Evaluation.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates rows of one model on one thread. It takes a row that stands alone, or all the rows of a
 * group. To share the draws out, call {@link #plan}, {@link #draw} anywhere, and {@link #finish}.
 */
public final class Engine {
  private final Model model;
  private final Options options;
  private final @Nullable Update update;
  private final List<Reported> reported;
  private final Gum gum;
  private final @Nullable MonteCarlo monteCarlo;

  /** With an update, the inputs get results too. */
  public Engine(Model model, Options options, @Nullable Update update) {
    this.model = model;
    this.options = options;
    this.update = update;
    this.reported = Reported.of(model, update != null);
    this.gum = new Gum(model, reported, options.coverage());
    this.monteCarlo =
        options.method() == Method.GUM ? null : new MonteCarlo(model, reported, options);
  }

  /** One evaluation for each row, in their order. */
  public List<Evaluation> evaluate(List<Measurement> rows) {
    return finish(plan(rows));
  }

  /** Applies the update, draws the first blocks, and fixes the number of draws. */
  public DrawPlan plan(List<Measurement> rows) {
    try {
      JointInputs knowledge =
          update == null ? new Prior(model, rows, options) : update.apply(model, rows, options);
      return monteCarlo == null
          ? DrawPlan.withoutDraws(rows, knowledge)
          : monteCarlo.plan(rows, knowledge);
    } catch (InputException e) {
      return DrawPlan.withoutDraws(rows, new Failure(e.getMessage()));
    }
  }

  /** Draws some of the blocks that a plan has left. */
  public DrawTotals draw(DrawPlan plan, long from, long to) {
    return Objects.requireNonNull(monteCarlo)
        .add(plan, Objects.requireNonNull(plan.first).empty(), from, to);
  }

  /** Draws here all the blocks that are left, and reads the results. It uses the plan up. */
  public List<Evaluation> finish(DrawPlan plan) {
    DrawTotals first = plan.first;
    return read(
        plan,
        first == null || monteCarlo == null
            ? null
            : monteCarlo.add(plan, first, plan.from(), plan.to()));
  }

  /** Reads the results, given all the blocks that were left. It uses the plan up. */
  public List<Evaluation> finish(DrawPlan plan, DrawTotals rest) {
    return read(plan, Objects.requireNonNull(plan.first).combine(rest));
  }

  private List<Evaluation> read(DrawPlan plan, @Nullable DrawTotals tally) {
    int size = plan.rows.size();
    double[] sums =
        tally == null
            ? new double[plan.knowledge.tallies()]
            : Arrays.stream(tally.sums).mapToDouble(ExactSum::value).toArray();
    MonteCarloResults findings =
        tally == null ? null : new MonteCarloResults(model, reported, options, plan, tally);
    List<Evaluation> evaluations = new ArrayList<>(size);
    List<List<Gum.Line>> lines = new ArrayList<>(size);
    for (int row = 0; row < size; row++) {
      Evaluation evaluation = new Evaluation(plan.rows.get(row).id());
      evaluation.draws = plan.draws;
      evaluation.invalidDraws = tally == null ? 0 : tally.summaries[row].invalidDraws();
      plan.knowledge.report(row, sums, evaluation);
      noteEmptyLimits(plan.rows.get(row), evaluation);
      boolean isSound = evaluation.status() != Status.FAILED;
      // Stated inputs that cannot be drawn still have their first-order answer.
      List<Gum.Line> own =
          isSound || update == null ? firstOrder(plan, row, evaluation) : List.of();
      for (int earlier = 0; earlier < row; earlier++) {
        Gum.correlate(lines.get(earlier), evaluations.get(earlier), own, evaluation.id());
      }
      if (findings != null && tally != null && monteCarlo != null && isSound) {
        int index = row;
        findings.read(
            row, own, evaluation, () -> monteCarlo.fault(plan, index, tally.firstInvalid[index]));
      }
      evaluations.add(evaluation);
      lines.add(own);
    }
    if (findings != null) {
      findings.correlate(evaluations);
    }
    return evaluations;
  }

  private void noteEmptyLimits(Measurement row, Evaluation evaluation) {
    for (int i = 0; i < row.limits.length; i++) {
      String note = model.outputs().get(i).emptyLimits(row.limits[i]);
      if (note != null) {
        evaluation.note(note + ".");
      }
    }
  }

  private List<Gum.Line> firstOrder(DrawPlan plan, int row, Evaluation evaluation) {
    if (options.method() == Method.MONTE_CARLO) {
      return List.of();
    }
    boolean isAlone = options.method() == Method.GUM;
    Optional<Measurement> measurement = plan.knowledge.firstOrder(row);
    if (measurement.isEmpty()) {
      if (isAlone) {
        evaluation.fail("No first-order answer exists. Use `method: monte_carlo`.");
      }
      return List.of();
    }
    List<Gum.Line> lines = gum.evaluate(measurement.get(), evaluation, isAlone);
    for (Gum.Line line : lines) {
      evaluation.results.add(line.result());
    }
    return lines;
  }

  /** Stands for rows of which nothing could be learnt. */
  private record Failure(String message) implements JointInputs {
    @Override
    public Optional<Measurement> firstOrder(int row) {
      return Optional.empty();
    }

    @Override
    public Sampler sampler() {
      throw new IllegalStateException(message);
    }

    @Override
    public void report(int row, double[] tallies, Evaluation evaluation) {
      evaluation.fail(message);
    }
  }
}
