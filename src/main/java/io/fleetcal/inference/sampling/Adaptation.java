package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.Mixture.Growth;
import io.fleetcal.numeric.random.RandomStream;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the best proposal that it can by population Monte Carlo: draw from q, weigh by w = p / q,
 * refit q to the weighted points, and repeat. A proposal's efficiency is (Σ w)² / (n Σ w²), and the
 * mean weight estimates the evidence. Its constants are empirical, and decide only the cost: {@link
 * Sampler} checks the result on fresh draws.
 */
final class Adaptation {

  /** An efficiency (effective draws per draw) at which refitting could save half at most. */
  private static final double GOOD = 0.5;

  /** An efficiency at which the costlier kinds of proposal are no longer worth trying. */
  private static final double FAIR = 0.2;

  /** A first efficiency so low that refitting may have found only a piece of the posterior. */
  private static final double POOR = 0.02;

  /** Log evidences differ if this many standard errors apart; sound pilots all but never are. */
  private static final double STANDARD_ERRORS = 5;

  /** A further allowance, since 1 / effective understates the variance of skewed weights. */
  private static final double EVIDENCE_TIE = 0.02;

  /** Each round of patching costs a whole adaptation. */
  private static final int PATCH_ROUNDS = 2;

  /** The factor of efficiency that is given up to cover a hole, even with no gain in evidence. */
  private static final double PATCH_COST = 4;

  /** Slices make each draw dearer, so they must raise the efficiency by this factor. */
  private static final double SLICE_GAIN = 1.2;

  /** Up to here refitting is cheap, and is tried before the conditional proposal. */
  private static final int FEW_DIMENSIONS = 6;

  /** Bounds the cost of a proposal that keeps improving slowly. */
  private static final int MOST_ROUNDS = 16;

  /** Rounds without progress before giving up; twice as many while the proposal is not fair. */
  private static final int PATIENCE = 2;

  /** A smaller factor of gain in efficiency may be the noise of a pilot sample. */
  private static final double PROGRESS = 1.15;

  /** Weights are flattened until one point in this many is effective. */
  private static final double POINTS_PER_EFFECTIVE = 20;

  /** Bounds the time and memory of one round. */
  private static final int LARGEST_PILOT = 20_000;

  private final Target target;
  private final RandomStream stream;

  Adaptation(Target target, RandomStream stream) {
    this.target = target;
    this.stream = stream;
  }

  /** A proposal and what a pilot sample showed of it. */
  record Trial(Proposal proposal, double efficiency, double logEvidence, double effective) {
    /** A proposal that misses mass looks efficient, but it underrates the evidence. */
    boolean beats(@Nullable Trial other) {
      if (other == null) {
        return true;
      }
      double margin =
          EVIDENCE_TIE + STANDARD_ERRORS * Math.sqrt(1 / effective + 1 / other.effective);
      double gain = logEvidence - other.logEvidence;
      return Math.abs(gain) > margin ? gain > 0 : efficiency > other.efficiency;
    }
  }

  Trial best(ProposalBuilder builder) {
    Trial best = bestOfModes(builder);
    // Local coordinates follow a ridge only until it turns back, and show nothing of the rest.
    for (int i = 0; i < PATCH_ROUNDS; i++) {
      Optional<Trial> patched = builder.patch(best.proposal, best.logEvidence).map(this::adapt);
      if (patched.isEmpty()
          || (patched.get().efficiency < best.efficiency / PATCH_COST
              && !patched.get().beats(best))) {
        break;
      }
      best = patched.get();
    }
    return best;
  }

  private Trial bestOfModes(ProposalBuilder builder) {
    Optional<Proposal> plain = builder.plain();
    Trial best = null;
    List<Supplier<Optional<Proposal>>> ways = List.of(builder::conditional, builder::ridge);
    if (plain.isPresent()) {
      Trial first = trial(plain.get(), pilot(plain.get()));
      if (first.efficiency > GOOD) {
        return first;
      }

      Optional<Trial> sliced = builder.sliced().map(proposal -> trial(proposal, pilot(proposal)));
      // On a thin ridge a slice is short, and so loses mass.
      if (sliced.isPresent()
          && sliced.get().efficiency > SLICE_GAIN * first.efficiency
          && sliced.get().beats(first)) {
        first = sliced.get();
      }
      boolean small = target.dimension() <= FEW_DIMENSIONS;
      if (!small && first.efficiency < FAIR) {
        // In many dimensions adapting is slow, and drawing the Gaussian part exactly may spare it.
        best = builder.conditional().map(this::adapt).orElse(null);
        if (best != null && best.efficiency > FAIR && best.beats(first)) {
          return best;
        }
        ways = List.of(builder::ridge);
      }
      Trial adapted = first.efficiency > GOOD ? first : adapt(first.proposal);
      best = best == null || adapted.beats(best) ? adapted : best;
      // A poor start can adapt to one short piece of a ridge, and look good there. Heavy tails
      // make the curved coordinates worth their cost too, while the problem is small.
      if (best.efficiency > FAIR && first.efficiency > (small ? FAIR : POOR)) {
        return best;
      }
    }
    for (Supplier<Optional<Proposal>> way : ways) {
      Optional<Trial> trial = way.get().map(this::adapt);
      if (trial.isPresent() && trial.get().beats(best)) {
        best = trial.get();
        if (best.efficiency > FAIR) {
          break;
        }
      }
    }
    if (best == null) {
      throw new InferenceException(
          "the posterior has more separate modes than could be found; narrow the priors, or add an"
              + " observation that tells the solutions apart");
    }
    return best;
  }

  Trial adapt(Proposal start) {
    Proposal proposal = start;
    Sample sample = pilot(proposal);
    Trial best = trial(proposal, sample);
    int stale = 0;
    for (int round = 0;
        round < MOST_ROUNDS
            && stale < (best.efficiency > FAIR ? PATIENCE : 2 * PATIENCE)
            && best.efficiency < GOOD;
        round++) {
      // Flattened weights let a poor proposal move part of the way, where raw ones collapse it.
      double power = sample.powerFor(sample.points().length / POINTS_PER_EFFECTIVE, 1);
      Growth growth = round > 1 && (power == 1 || stale > 0) ? Growth.SPLIT : Growth.NONE;
      proposal = proposal.refit(target, sample.points(), sample.weights(power), growth);
      sample = pilot(proposal);
      Trial trial = trial(proposal, sample);
      stale = trial.efficiency > PROGRESS * best.efficiency ? 0 : stale + 1;
      best = trial.beats(best) ? trial : best;
    }
    return best;
  }

  /** Its size grows with the numbers to be fitted: so many for each dimension and each part. */
  private Sample pilot(Proposal proposal) {
    int size =
        Math.min(LARGEST_PILOT, 1500 + 400 * target.dimension() + 100 * proposal.shares().length);
    return Sample.draw(target, proposal, size, stream);
  }

  private static Trial trial(Proposal proposal, Sample sample) {
    double efficiency = sample.efficiency();
    return new Trial(proposal, efficiency, sample.logMean(1), efficiency * sample.points().length);
  }
}
