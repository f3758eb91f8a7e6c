package io.fleetcal.calibration.tuning;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;

/**
 * Newton's method over the logarithms of a type's settings. A pass over a fleet is costly, so each
 * asks for all that one step needs: the point, the one before, a stencil of differences, and probes
 * at other orders of magnitude, which see past the plateau where a setting is too small to matter.
 */
public final class SettingSearch {
  /** A guard against a search that never settles; the result then says so. */
  private static final int MOST_PASSES = 100;

  /** Factors on one setting. Most are upward, since the plateau lies below the optimum. */
  private static final double[] PROBES = {0.01, 0.1, 10, 100, 1e4, 1e7};

  /** A gain in log evidence of this size is a step of about 0.05 u. */
  private static final double SETTLED = 1e-3;

  /** With more conflicts than this, it is the settings that are wrong and not the visits. */
  private static final double MOST_CONFLICTS = 0.25;

  /** A step that raises the share of conflicts by this much has made the settings too small. */
  private static final double OVERSHOOT = 0.15;

  /** A rise in the loss that visits on the edge of conflict do not explain. */
  private static final double WORSE = 10 * SETTLED;

  /** A gain under that of a step of 2 u is near the optimum, where a reversal halves the steps. */
  private static final double NEAR = 2;

  /** After a longer step in a logarithm, the search is far enough off to probe again. */
  private static final double LONG_STEP = 0.25;

  /** While too many visits are conflicts at the start, all settings grow eightfold a pass. */
  private static final double INFLATION = FastMath.log(8);

  /** 8^12 is 7e10, which covers a start in the wrong unit. */
  private static final int MOST_INFLATIONS = 12;

  private final double[] start;
  private final boolean isRobust;
  private double[] point;
  private double[] previous;
  private double previousConflicts = 1;
  private double damping = 1;
  private int passes;
  private int inflations;
  private boolean isInflating = true;
  private boolean isProbing = true;
  private boolean isRefining;
  private boolean isSettled;
  private double[] relativeU;

  /** The starting values must be above 0. */
  public SettingSearch(double[] starts, Loss loss) {
    this.start = Arrays.stream(starts).map(FastMath::log).toArray();
    this.isRobust = loss == Loss.ROBUST;
    this.point = start;
    this.previous = start;
    this.relativeU = new double[start.length];
    Arrays.fill(relativeU, Double.NaN);
  }

  public boolean isDone() {
    return isSettled || passes == MOST_PASSES;
  }

  public boolean isSettled() {
    return isSettled;
  }

  /** Goes on from a sample's answer, with the whole fleet. */
  public void refine() {
    previous = point;
    previousConflicts = 1;
    damping = 1;
    passes = 0;
    isProbing = true;
    isRefining = true;
    isSettled = false;
  }

  public double[] estimates() {
    return Arrays.stream(point).map(FastMath::exp).toArray();
  }

  /** From the curvature of the loss; NaN for a setting that the histories do not determine. */
  public double u(int setting) {
    return relativeU[setting] * FastMath.exp(point[setting]);
  }

  /** The settings to score in the next pass. */
  public List<double[]> candidates() {
    List<double[]> points = new ArrayList<>(List.of(point, previous));
    points.addAll(Stencil.around(point));
    for (int i = 0; i < point.length && isProbing; i++) {
      for (double factor : PROBES) {
        points.add(probe(i, factor));
      }
    }
    return points.stream().map(logs -> Arrays.stream(logs).map(FastMath::exp).toArray()).toList();
  }

  private double[] probe(int setting, double factor) {
    double[] probe = point.clone();
    probe[setting] += FastMath.log(factor);
    return probe;
  }

  /** Takes the scores of the {@link #candidates}. */
  public void accept(CandidateScorer.Scores scores) {
    passes++;
    double[] losses = scores.losses();
    double conflicts = isRobust ? (double) scores.conflicts() / Math.max(1, scores.visits()) : 0;
    if (isInflating && conflicts > MOST_CONFLICTS) {
      isInflating = ++inflations <= MOST_INFLATIONS;
      point = isInflating ? Arrays.stream(point).map(log -> log + INFLATION).toArray() : start;
      previous = point;
      return;
    }
    isInflating = false;
    boolean hasOvershot = conflicts > Math.max(MOST_CONFLICTS, previousConflicts + OVERSHOOT);
    if (hasOvershot || losses[1] < -WORSE) {
      double[] from = point;
      point =
          IntStream.range(0, from.length).mapToDouble(i -> (from[i] + previous[i]) / 2).toArray();
      return;
    }
    previousConflicts = conflicts;
    step(losses);
  }

  private void step(double[] losses) {
    int probes = 2 + Stencil.size(point.length);
    Stencil stencil = Stencil.of(point.length, Arrays.copyOfRange(losses, 2, probes));
    relativeU = stencil.uncertainties();
    double[] step = stencil.step();
    double gain = stencil.gain(step);
    int best = probes;
    for (int i = probes; i < losses.length; i++) {
      best = losses[i] < losses[best] ? i : best;
    }
    boolean hasProbed = isProbing;
    double[] next = point.clone();
    if (hasProbed && -losses[best] > Math.max(gain, SETTLED)) {
      next = probe((best - probes) / PROBES.length, PROBES[(best - probes) % PROBES.length]);
    } else {
      // A visit on the edge of conflict can send the steps to and fro for ever.
      double[] last =
          IntStream.range(0, step.length).mapToDouble(i -> point[i] - previous[i]).toArray();
      damping /= gain < NEAR && stencil.gain(last) < 0 ? 2 : 1;
      Arrays.setAll(next, i -> point[i] + damping * step[i]);
      boolean isSmall = gain * damping * damping < SETTLED;
      isSettled = isSmall && (hasProbed || isRefining);
      isProbing =
          !isRefining && (isSmall || Arrays.stream(step).anyMatch(s -> Math.abs(s) > LONG_STEP));
    }
    previous = point;
    point = next;
  }
}
