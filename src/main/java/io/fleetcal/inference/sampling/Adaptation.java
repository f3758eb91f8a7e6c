package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.random.RandomStream;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds the best proposal that it can by population Monte Carlo: draw, weigh, refit, repeat. */
final class Adaptation {
  private static final double GOOD = 0.5;
  private static final double FAIR = 0.2;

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
      double margin = 0.02 + 5 * Math.sqrt(1 / effective + 1 / other.effective);
      double gain = logEvidence - other.logEvidence;
      return Math.abs(gain) > margin ? gain > 0 : efficiency > other.efficiency;
    }
  }

  Trial best(ProposalBuilder atlas) {
    Trial best = bestOfModes(atlas);
    // A chart follows a ridge only until the ridge turns back, and shows no sign of what lies
    // beyond.
    for (int i = 0; i < 2; i++) {
      Optional<Trial> patched = atlas.patch(best.proposal, best.logEvidence).map(this::adapt);
      if (patched.isEmpty()
          || (patched.get().efficiency < best.efficiency / 4 && !patched.get().beats(best))) {
        break;
      }
      best = patched.get();
    }
    return best;
  }

  private Trial bestOfModes(ProposalBuilder atlas) {
    Optional<Proposal> plain = atlas.plain();
    Trial best = null;
    List<Supplier<Optional<Proposal>>> ways = List.of(atlas::conditional, atlas::ridge);
    if (plain.isPresent()) {
      Trial first = trial(plain.get(), pilot(plain.get()));
      if (first.efficiency > GOOD) {
        return first;
      }
      Proposal start = plain.get();
      Optional<Trial> sliced = atlas.sliced().map(proposal -> trial(proposal, pilot(proposal)));
      // On a thin ridge a slice is short, and so loses mass.
      if (sliced.isPresent()
          && sliced.get().efficiency > 1.2 * first.efficiency
          && sliced.get().beats(first)) {
        first = sliced.get();
        start = first.proposal;
      }
      boolean small = target.dimension() <= 6;
      if (!small && first.efficiency < FAIR) {
        // In many dimensions adapting is slow, and drawing the Gaussian part exactly may spare it.
        best = atlas.conditional().map(this::adapt).orElse(null);
        if (best != null && best.efficiency > FAIR && best.beats(first)) {
          return best;
        }
        ways = List.of(atlas::ridge);
      }
      Trial adapted = first.efficiency > GOOD ? first : adapt(start);
      best = best == null || adapted.beats(best) ? adapted : best;
      // A poor start can adapt to one short piece of a ridge, and look good there. Heavy tails
      // make the curved charts worth their cost too, while the problem is small.
      if (best.efficiency > FAIR && first.efficiency > (small ? FAIR : 0.02)) {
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
        round < 16 && stale < (best.efficiency > FAIR ? 2 : 4) && best.efficiency < GOOD;
        round++) {
      // Flattened weights let a poor proposal move part of the way, where raw ones collapse it.
      double power = sample.powerFor(sample.points().length / 20.0, 1);
      boolean grow = round > 1 && (power == 1 || stale > 0);
      proposal = proposal.refit(target, sample.points(), sample.weights(power), grow);
      sample = pilot(proposal);
      Trial trial = trial(proposal, sample);
      stale = trial.efficiency > 1.15 * best.efficiency ? 0 : stale + 1;
      best = trial.beats(best) ? trial : best;
    }
    return best;
  }

  private Sample pilot(Proposal proposal) {
    int size = Math.min(20_000, 1500 + 400 * target.dimension() + 100 * proposal.shares().length);
    return Sample.draw(target, proposal, size, stream);
  }

  private static Trial trial(Proposal proposal, Sample sample) {
    double efficiency = sample.efficiency();
    return new Trial(proposal, efficiency, sample.logMean(1), efficiency * sample.points().length);
  }
}
