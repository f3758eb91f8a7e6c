package io.fleetcal.job.evaluate;

import io.fleetcal.InputException;
import io.fleetcal.job.evaluate.RowLayout.Problem;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.Sink;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.Measurement;
import io.fleetcal.propagation.Update;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Screens, evaluates and writes one partition of a table, whose groups come whole and in order. */
final class RowTask {
  /**
   * The most rows times quantities of a group whose correlations, the square of that, are written.
   */
  static final int MAX_GROUP = 2000;

  /** The rows times inputs held of a larger group. The first so many decide its shared inputs. */
  private static final int MOST_HELD = 500_000;

  /** A task with no more heavy groups than this hands them back, to be split by blocks. */
  private static final int MOST_HANDED_BACK = 4;

  private final Work work;
  private final RowLayout layout;
  private final Sink.Writer writer;
  private final Engine engine;
  private final int maxRows;
  private final int maxHeld;
  private final boolean isTied;
  private final boolean isLoneRowHeavy;
  private final Totals totals = new Totals();
  private final List<List<Measurement>> heavy = new ArrayList<>();
  private boolean hasManyHeavy;

  /** The rows of the current group so far. */
  private long size;

  /** How most of them state the shared inputs: null before the vote, and empty after a tie. */
  private @Nullable List<Object> majority;

  /** What a task did, and the groups that it left undone. */
  record Done(Totals totals, List<List<Measurement>> heavy) implements Serializable {}

  RowTask(Work work, RowLayout layout, Sink.Writer writer) {
    this.work = work;
    this.layout = layout;
    this.writer = writer;
    this.engine = work.engine();
    this.maxRows = Math.max(1, MAX_GROUP / work.width());
    this.maxHeld = Math.max(maxRows + 1, MOST_HELD / Math.max(1, work.model().inputs().size()));
    Update update = work.update();
    this.isTied = update != null && update.tiesRows();
    this.isLoneRowHeavy = work.isHeavy(1, work.options().draws());
  }

  Done read(Iterator<Row> rows) {
    boolean isGrouped = work.model().hasShared();
    List<Row> members = new ArrayList<>();
    String current = null;

    while (rows.hasNext()) {
      Row row = rows.next();
      Problem problem = layout.problem(row);
      if (problem != null) {
        reject(row, problem);
        continue;
      }
      String group = isGrouped ? row.getString(RowLayout.GROUP) : null;
      if (group == null || !group.equals(current)) {
        evaluate(members, current);
        members.clear();
        current = group;
        size = 0;
        majority = null;
      }
      members.add(row);
      if (++size > maxRows && isTied) {
        String message =
            "The group '%s' has more than %d rows, the limit for rows that all inform a shared input. Split it."
                .formatted(group, maxRows);
        members.forEach(member -> reject(member, new Problem("group_too_large", message)));
        members.clear();
      } else if (members.size() == maxHeld) {
        evaluate(members, current);
        members.clear();
      }
    }
    evaluate(members, current);
    return new Done(totals, heavy);
  }

  /** Writes groups whose blocks were drawn by other tasks. */
  Totals finish(Iterator<SharedDraws.Piece> pieces) {
    pieces.forEachRemaining(piece -> write(piece.finish(engine)));
    return totals;
  }

  private void evaluate(List<Row> rows, @Nullable String group) {
    List<Measurement> measurements = new ArrayList<>(rows.size());
    List<Row> sound = new ArrayList<>(rows.size());
    for (Row row : rows) {
      try {
        measurements.add(work.measurement(row.getString(RowLayout.ID), group, layout.values(row)));
        sound.add(row);
      } catch (InputException e) {
        reject(row, new Problem("invalid_value", e.getMessage()));
      }
    }
    List<Measurement> agreed =
        size > 1 && !sound.isEmpty() ? agreeing(measurements, sound) : measurements;
    if (agreed.isEmpty()) {
      return;
    }
    if (size > maxRows) {
      agreed.forEach(this::evaluateWithoutPairs);
      return;
    }
    boolean isHeavy =
        agreed.size() == 1 ? isLoneRowHeavy : work.isHeavy(agreed.size(), work.options().draws());
    if (hasManyHeavy || !isHeavy) {
      write(engine.evaluate(agreed));
      return;
    }
    heavy.add(agreed);
    if (heavy.size() > MOST_HANDED_BACK) {
      hasManyHeavy = true;
      heavy.forEach(held -> write(engine.evaluate(held)));
      heavy.clear();
    }
  }

  /**
   * The streams of shared inputs are the group's, so the row's own results are as in a small group.
   */
  private void evaluateWithoutPairs(Measurement row) {
    List<Evaluation> alone = engine.evaluate(List.of(row));
    alone
        .get(0)
        .warn(
            "The group '%s' has more than %d rows, so the correlations between its rows are left out of `correlations`. The rows are correlated all the same."
                .formatted(row.group(), maxRows));
    write(alone);
  }

  private static List<Object> vote(List<List<Object>> stated) {
    Map<List<Object>, Integer> votes = new HashMap<>();
    stated.forEach(statement -> votes.merge(statement, 1, Integer::sum));
    int most = Collections.max(votes.values());
    votes.values().removeIf(count -> count < most);
    return votes.size() == 1 ? votes.keySet().iterator().next() : List.of();
  }

  /**
   * Rejects the rows that state the shared inputs otherwise than most do; all, if there is a tie.
   */
  private List<Measurement> agreeing(List<Measurement> measurements, List<Row> rows) {
    List<List<Object>> stated = measurements.stream().map(work.model()::statedShared).toList();
    majority = majority == null ? vote(stated) : majority;
    List<Measurement> agreed = new ArrayList<>();
    for (int i = 0; i < rows.size(); i++) {
      if (stated.get(i).equals(majority)) {
        agreed.add(measurements.get(i));
      } else {
        String message =
            "A shared input is one quantity, but this row states it otherwise than other rows of the group '"
                + measurements.get(i).group()
                + "'. Make their columns agree, or split the group.";
        reject(rows.get(i), new Problem("shared_mismatch", message));
      }
    }
    return agreed;
  }

  private void write(List<Evaluation> evaluations) {
    for (Evaluation evaluation : evaluations) {
      Tables.write(evaluation, writer);
      totals.add(evaluation);
    }
  }

  private void reject(Row row, Problem problem) {
    String id = row.getString(RowLayout.ID);
    Rejects.write(
        writer, "measurements", id, problem.reason(), problem.message(), layout.json(row));
    totals.reject(id == null ? "" : id, problem);
  }
}
