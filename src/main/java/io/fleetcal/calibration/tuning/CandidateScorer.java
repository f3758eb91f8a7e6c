package io.fleetcal.calibration.tuning;

import io.fleetcal.calibration.filter.Recalibration;
import io.fleetcal.calibration.filter.VisitResult;
import io.fleetcal.calibration.filter.VisitScore;
import io.fleetcal.calibration.model.CompiledType;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.distribution.Columns;
import io.fleetcal.montecarlo.ExactSum;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.math3.distribution.ChiSquaredDistribution;
import org.apache.commons.numbers.gamma.RegularizedGamma;
import org.jspecify.annotations.Nullable;

/**
 * Scores the histories of one type under several candidate settings, on one thread. The loss is
 * minus the summed log evidence, which under a flat prior is the restricted likelihood.
 *
 * <p>The first candidate decides which visits are conflicts, and the others follow it, so that the
 * loss is smooth between them. A robust loss caps a conflict's term at a constant. Were only its
 * chi2 capped, the rest of the term would reward ever smaller settings without limit.
 */
public final class CandidateScorer {
  private final List<CompiledType> candidates;
  private final Laboratory laboratory;
  private final boolean isRobust;
  private final double coverage;
  private final Map<Integer, Double> inflations = new HashMap<>();
  private final Scores scores;

  /** Sums over instruments. Any order of combining gives the same bits. */
  public static final class Scores implements Serializable {
    private static final long serialVersionUID = 1L;

    private final ExactSum[] losses;

    /** For the place of each uncertain certificate, the instruments that used it. */
    private final Map<Integer, Long> users = new TreeMap<>();

    private long instruments;
    private long records;
    private long visits;
    private long conflicts;
    private long covered;

    Scores(int candidates) {
      losses = new ExactSum[candidates];
      Arrays.setAll(losses, i -> new ExactSum());
    }

    public Scores combine(Scores other) {
      for (int i = 0; i < losses.length; i++) {
        losses[i].combine(other.losses[i]);
      }
      other.users.forEach((place, count) -> users.merge(place, count, Long::sum));
      instruments += other.instruments;
      records += other.records;
      visits += other.visits;
      conflicts += other.conflicts;
      covered += other.covered;
      return this;
    }

    /** Each candidate's loss, less the first one's. */
    public double[] losses() {
      return Arrays.stream(losses).mapToDouble(ExactSum::value).toArray();
    }

    /** Those that could be solved. This and all below are under the first candidate. */
    public long instruments() {
      return instruments;
    }

    public long records() {
      return records;
    }

    /**
     * How many uncertain certificates serve the instruments, weighted by use; 0 if none is shared.
     */
    public double sharedCertificates() {
      double sum = 0;
      double squares = 0;
      for (long count : users.values()) {
        sum += (double) count;
        squares += (double) count * (double) count;
      }
      return squares > sum ? sum * sum / squares : 0;
    }

    /** Those that could be tested against a prediction. */
    public long visits() {
      return visits;
    }

    public long conflicts() {
      return conflicts;
    }

    /** The share of the visits that fell inside their prediction; NaN if there are none. */
    public double covered() {
      return (double) covered / (double) visits;
    }
  }

  public CandidateScorer(
      List<InstrumentType> candidates,
      List<String> recordColumns,
      Laboratory laboratory,
      Loss loss,
      double coverage) {
    this.candidates =
        candidates.stream().map(type -> new CompiledType(type, recordColumns)).toList();
    this.laboratory = laboratory;
    this.isRobust = loss == Loss.ROBUST;
    this.coverage = coverage;
    this.scores = new Scores(candidates.size());
  }

  public Scores scores() {
    return scores;
  }

  /** Adds an instrument, unless the first candidate cannot solve it. */
  public void add(String id, long time, Columns row, List<CalibrationRecord> records) {
    BitSet conflicts = new BitSet();
    double[] losses = new double[candidates.size()];
    List<VisitResult> tests = new ArrayList<>();
    for (int i = 0; i < losses.length; i++) {
      Pass pass = new Pass(i == 0 ? tests : null, conflicts);
      try {
        Instrument instrument = new Instrument(id, candidates.get(i), time, row);
        Recalibration updated = Recalibration.of(instrument, laboratory, records, pass);
        if (i == 0) {
          updated.forEachCertificate((certificate, itsConflicts) -> countUse(certificate));
        }
        boolean isSolved = updated.failure() == null;
        losses[i] = isSolved && pass.visits == tests.size() ? pass.loss : Double.NaN;
      } catch (Unsolvable e) {
        losses[i] = Double.NaN;
      }
      if (!Double.isFinite(losses[0])) {
        return;
      }
    }
    scores.instruments++;
    scores.records += records.size();
    for (VisitResult test : tests) {
      scores.visits += test.score().dof() > 0 ? 1 : 0;
      scores.conflicts += test.conflict() ? 1 : 0;
      scores.covered += test.pValue() > 1 - coverage ? 1 : 0;
    }
    // One that only some candidates can solve has no say in the choice between them.
    for (int i = 1; i < losses.length && Arrays.stream(losses).allMatch(Double::isFinite); i++) {
      scores.losses[i].add(losses[i] - losses[0]);
    }
  }

  private void countUse(Certificate certificate) {
    if (!certificate.isExact()) {
      scores.users.merge(laboratory.standards().place(certificate), 1L, Long::sum);
    }
  }

  /**
   * What makes up for the sound visits that the test leaves out, which are those of large chi2: the
   * mean of a chi-squared variable over its mean below the cap c, {@code P(dof/2, c/2) / P(dof/2 +
   * 1, c/2)} with P the regularised gamma function.
   */
  private double inflation(int dof) {
    double level = candidates.get(0).type().conflictLevel();
    if (!isRobust || dof == 0 || level == 0) {
      return 1;
    }
    return inflations.computeIfAbsent(
        dof,
        key -> {
          double cap =
              new ChiSquaredDistribution(null, dof).inverseCumulativeProbability(1 - level);
          return (1 - level) / RegularizedGamma.P.value(dof / 2.0 + 1, cap / 2);
        });
  }

  /** One candidate's pass over one history. Only the first keeps its tests. */
  private final class Pass implements Recalibration.Log {
    private final @Nullable List<VisitResult> tests;
    private final BitSet conflicts;
    private int visits;
    private double loss;

    Pass(@Nullable List<VisitResult> tests, BitSet conflicts) {
      this.tests = tests;
      this.conflicts = conflicts;
    }

    @Override
    public boolean isConflict(boolean tested) {
      if (tests != null) {
        conflicts.set(visits, tested);
      }
      return conflicts.get(visits);
    }

    @Override
    public void visit(VisitResult visit) {
      visits++;
      if (tests != null) {
        tests.add(visit);
      }
      VisitScore score = visit.score();
      if (!(isRobust && visit.conflict())) {
        loss += (inflation(score.dof()) * score.chi2() + score.logNormaliser()) / 2;
      }
    }

    /** Rejected rows are written once, after the search. */
    @Override
    public void reject(CalibrationRecord row, Rejection rejection) {}

    @Override
    public boolean wantsEstimates() {
      return false;
    }
  }
}
