package io.fleetcal.inference.sampling;

import io.fleetcal.inference.sampling.Adaptation.Trial;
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
  private static final long serialVersionUID = 1L;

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
    ModeSearch survey = ModeSearch.of(target, stream);
    if (target.isGaussian()) {
      return new GaussianSampler(target, Laplace.at(target, survey));
    }
    Propriety.checkRidges(target, survey.modes().get(0));
    Adaptation adaptation = new Adaptation(target, stream);
    Trial trial = adaptation.best(new ProposalBuilder(target, survey));
    Sample check = check(target, trial, stream);
    if (check.efficiency() > USABLE) {
      return new RejectionSampler(target, trial.proposal(), check);
    }
    Tempering tempering = Tempering.run(target, trial.proposal(), stream);
    double[] equal = new double[tempering.particles().length];
    Arrays.fill(equal, 1);
    trial = adaptation.adapt(trial.proposal().refit(target, tempering.particles(), equal, true));
    check = check(target, trial, stream);
    if (check.efficiency() > USABLE && check.logMean(1) > tempering.logEvidence() - 1) {
      return new RejectionSampler(target, trial.proposal(), check);
    }
    return WalkingSampler.of(target, tempering, stream);
  }

  /** A fresh sample, since the pilot that won is flattered by having been chosen. */
  private static Sample check(Target target, Trial trial, RandomStream stream) {
    int size = (int) Math.min(40_000, 3000 / trial.efficiency());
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
