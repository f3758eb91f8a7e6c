package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.records.VisitReader;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An instrument's visits so far, and what one hypothesis and the conflict policy made of each. It
 * is a chain from the last visit back, which hypotheses share as far as they agree. It keeps the
 * records, not the visits, so a long history costs a few numbers a visit.
 */
public final class History {
  /**
   * One visit in its place, with the variance of a blunder added to the readings taken for one.
   *
   * @param jumps how often the parameters jump before it: for an adjustment, and for a restart
   * @param used false if it was skipped
   */
  public record Step(int index, Visit visit, int jumps, boolean isShocked, boolean used) {}

  /**
   * A hypothesis that was merged into this one at the last visit, with its share of the two, and
   * the merger before.
   */
  record Merger(History other, double share, @Nullable Merger earlier) {}

  /** What a hypothesis holds of one visit. */
  record Explanation(int jumps, boolean isShocked, boolean isSkipped, BitSet blunders) {}

  /** Where the visits are read from again. */
  private record Source(
      Supplier<VisitReader> readers,
      List<CalibrationRecord> records,
      BitSet dropped,
      CompiledType model) {}

  private static final double[] NOT_LINEARISED = {};

  private final Source source;
  private @Nullable History previous;
  private int visits;
  private int end;
  private long readings;

  // Of the last visit. They are set only while no other hypothesis shares this link.
  private int jumps;
  private boolean isShocked;
  private boolean isSkipped;
  private BitSet blunders = Hypothesis.NO_BLUNDERS;
  private double[] parameters = NOT_LINEARISED;
  private @Nullable Merger merger;

  History(
      Supplier<VisitReader> readers,
      List<CalibrationRecord> records,
      BitSet dropped,
      CompiledType model) {
    this(new Source(readers, records, dropped, model));
  }

  private History(Source source) {
    this.source = source;
  }

  History plus(Visit visit) {
    History next = new History(source);
    next.previous = this;
    next.visits = visits + 1;
    next.end = visit.end();
    next.readings = readings + visit.readings();
    next.jumps = visit.adjusted() ? 1 : 0;
    return next;
  }

  /** For a hypothesis that differs on the last visit. */
  History copy() {
    History copy = new History(source);
    copy.previous = previous;
    copy.visits = visits;
    copy.end = end;
    copy.readings = readings;
    copy.jumps = jumps;
    copy.isShocked = isShocked;
    copy.isSkipped = isSkipped;
    copy.blunders = blunders;
    copy.parameters = parameters;
    copy.merger = merger;
    return copy;
  }

  int visits() {
    return visits;
  }

  long readings() {
    return readings;
  }

  boolean hasJumps() {
    return Arrays.stream(links()).anyMatch(link -> link.jumps > 0);
  }

  /**
   * Remembers a hypothesis that the filter no longer tells from this one, since the smoother still
   * can.
   */
  void merge(History other, double share) {
    if (share > Explanations.LEAST_WEIGHT && visits <= Smoother.MOST_VISITS) {
      merger = new Merger(other, share, merger);
    }
  }

  @Nullable Merger merger() {
    return merger;
  }

  /** Up to the visit before; null if it has no visit. */
  @Nullable History previous() {
    return previous;
  }

  /** This history, continued with another's last visit. */
  History followedBy(History other) {
    History next = other.copy();
    next.previous = this;
    return next;
  }

  List<Explanation> explanations() {
    return Arrays.stream(links())
        .map(link -> new Explanation(link.jumps, link.isShocked, link.isSkipped, link.blunders))
        .toList();
  }

  void skipLast() {
    isSkipped = true;
  }

  void restartAtLast() {
    jumps++;
  }

  void shockBeforeLast() {
    isShocked = true;
  }

  void setBlundersOfLast(BitSet places) {
    blunders = places;
  }

  void lineariseLastAt(double[] values) {
    parameters = values.clone();
  }

  /** The same history, linearised along another {@link #trajectory}. */
  History linearisedAt(double[] trajectory) {
    int count = source.model.parameters();
    History last = new History(source);
    for (History link : links()) {
      History copy = link.copy();
      copy.previous = last;
      copy.parameters =
          Arrays.copyOfRange(trajectory, (link.visits - 1) * count, link.visits * count);
      last = copy;
    }
    return last;
  }

  /** The parameters at which each visit is linearised, visit after visit. */
  double[] trajectory() {
    int count = source.model.parameters();
    double[] trajectory = new double[visits * count];
    for (History link : links()) {
      System.arraycopy(
          link.parameters, 0, trajectory, (link.visits - 1) * count, link.parameters.length);
    }
    return trajectory;
  }

  private History[] links() {
    History[] links = new History[visits];
    for (History link = this; link.previous != null; link = link.previous) {
      links[link.visits - 1] = link;
    }
    return links;
  }

  public void forEach(Consumer<Step> action) {
    Iterator<History> links = Arrays.asList(links()).iterator();
    source
        .readers
        .get()
        .read(
            source.records.subList(0, end),
            source.dropped,
            visit -> {
              if (links.hasNext()) {
                History link = links.next();
                action.accept(
                    new Step(
                        link.visits - 1,
                        Hypothesis.withBlunders(visit, link.blunders, source.model),
                        link.jumps,
                        link.isShocked,
                        !link.isSkipped));
              }
            },
            (rejection, place) -> {});
  }
}
