package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.Adaptation.Trial;
import io.fleetcal.inference.sampling.Mixture.Growth;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.Arrays;
import org.apache.commons.math3.util.FastMath;

/**
 * A posterior that is ready to be drawn from. It is small and immutable, so that each block of
 * draws can start a chain of its own on any executor.
 */
public abstract sealed class Sampler implements Serializable
    permits GaussianSampler, RejectionSampler, WalkingSampler {
  /** The effective draws that give the evidence to 2 %. */
  private static final double CHECK_EFFECTIVE = 3000;

  /** Still has 1,200 effective draws of a proposal that is just usable. */
  private static final int LARGEST_CHECK = 40_000;

  /** Tempering's log evidence is good to some tenths; a proposal further below it misses mass. */
  private static final double LOST_EVIDENCE = 1;

  /** The most coordinates of a target that is not Gaussian. */
  public static final int MOST_UNKNOWNS = 150;

  /** Below this share of effective draws, a proposal is not drawn from directly. */
  private static final double USABLE = 0.03;

  final Target target;
  final double pilotEvidence;

  Sampler(Target target, double pilotEvidence) {
    this.target = target;
    this.pilotEvidence = pilotEvidence;
  }

  /** Finds the cheapest sampler that passes its own checks, or throws an InferenceException. */
  public static Sampler fit(Target target, RandomStream stream) {
    return fit(target, ModeSearch.of(target, stream), stream);
  }

  /** The same, for a target whose modes are known. */
  public static Sampler fit(Target target, ModeSearch search, RandomStream stream) {
    if (target.isGaussian()) {
      return new GaussianSampler(target, Laplace.of(target, search));
    }
    Propriety.checkRidges(target, search.modes.get(0));
    Trial trial = new Adaptation(target, stream).best(new ProposalBuilder(target, search));
    Sample check = check(target, trial, stream);
    return check.efficiency() > USABLE
        ? new RejectionSampler(target, trial.proposal(), check)
        : fallBack(target, trial.proposal(), stream);
  }

  /** For a proposal too poor to draw from: refits it to tempered particles, or else walks. */
  static Sampler fallBack(Target target, Proposal poor, RandomStream stream) {
    Tempering tempering = Tempering.run(target, poor, stream);
    double[] equal = new double[tempering.particles().length];
    Arrays.fill(equal, 1);
    Proposal refitted = poor.refit(target, tempering.particles(), equal, Growth.SPLIT);
    Trial trial = new Adaptation(target, stream).adapt(refitted);
    Sample check = check(target, trial, stream);
    if (check.efficiency() > USABLE && check.logMean(1) > tempering.logEvidence() - LOST_EVIDENCE) {
      return new RejectionSampler(target, trial.proposal(), check);
    }
    return WalkingSampler.of(target, tempering, stream);
  }

  /** A fresh sample, since the pilot that won is flattered by having been chosen. */
  private static Sample check(Target target, Trial trial, RandomStream stream) {
    int size = (int) Math.min(LARGEST_CHECK, CHECK_EFFECTIVE / trial.efficiency());
    return Sample.draw(target, trial.proposal(), size, stream);
  }

  /** The failure of a sampler that has too few effective draws to be believed. */
  public static InferenceException tooFew() {
    return new InferenceException(ChainTally.TOO_FEW);
  }

  public abstract Chain chain(RandomStream stream);

  /** The log of the integral of prior times likelihood, refined by what the chains saw. */
  public final double logEvidence(ChainTally tally) {
    return pilotEvidence
        + (tally.proposals() == 0 ? 0 : FastMath.log(tally.weights() / tally.proposals()));
  }

  /** The Kullback-Leibler divergence from a proper prior, in nats. */
  public double information(ChainTally tally) {
    return Math.max(0, tally.logLikelihoods() / tally.draws() - logEvidence(tally));
  }

  /** Whether the model has no value over a fair part of the region around the posterior. */
  public boolean bordersUndefined() {
    return false;
  }

  /** Whether the evidence comes from tempering alone, and is good to some tenths only. */
  public boolean hasRoughEvidence() {
    return false;
  }
}
