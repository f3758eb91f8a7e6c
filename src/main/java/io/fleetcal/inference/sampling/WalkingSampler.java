package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.random.RandomStream;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.FastMath;

/**
 * The last resort, for a shape that no proposal fits: Metropolis chains that start from tempered
 * particles. How fast they forget their start is measured beforehand, on independent chains.
 */
final class WalkingSampler extends Sampler {
  private static final long serialVersionUID = 1L;

  private static final int TRIAL_CHAINS = 48;
  private static final int MOST_STEPS = 32_000;
  private static final int MOST_THINNING = 16;

  private final double[][] particles;
  private final double stride;

  /** The integrated autocorrelation time of the slowest coordinate, in steps. */
  private final double memory;

  private WalkingSampler(Target target, Tempering tempering, double stride, double memory) {
    super(target, tempering.logEvidence());
    this.particles = tempering.particles();
    this.stride = stride;
    this.memory = memory;
  }

  static WalkingSampler of(Target target, Tempering tempering, RandomStream stream) {
    double stride = 1.7 / Math.sqrt(target.dimension());
    for (int i = 0; i < 30; i++) {
      Draws draws = new WalkingSampler(target, tempering, stride, 1).new Draws(stream);
      int accepted = 0;
      for (int step = 0; step < 300; step++) {
        accepted += draws.step() ? 1 : 0;
      }
      stride *= FastMath.exp(2 * (accepted / 300.0 - 0.23));
    }
    WalkingSampler trial = new WalkingSampler(target, tempering, stride, 1);
    for (int steps = MOST_STEPS / 16; steps <= MOST_STEPS; steps *= 4) {
      double memory = trial.memory(steps, stream);
      if (memory < steps / 8.0) {
        return new WalkingSampler(target, tempering, stride, Math.max(1, memory));
      }
    }
    throw tooFew();
  }

  /** The variance of the chains' means over that of single draws, times their length. */
  private double memory(int steps, RandomStream stream) {
    int n = target.dimension();
    double[][] means = new double[n][TRIAL_CHAINS];
    double[] within = new double[n];
    for (int chain = 0; chain < TRIAL_CHAINS; chain++) {
      Draws draws = new Draws(stream);
      for (int step = 1; step <= steps; step++) {
        draws.step();
        for (int i = 0; i < n; i++) {
          double value = draws.point[i] - particles[0][i];
          double deviation = value - means[i][chain];
          means[i][chain] += deviation / step;
          within[i] += deviation * (value - means[i][chain]) / steps / TRIAL_CHAINS;
        }
      }
    }
    double longest = 0;
    for (int i = 0; i < n; i++) {
      double between = StatUtils.variance(means[i]);
      longest = Math.max(longest, steps * between / (between + within[i]));
    }
    return longest;
  }

  @Override
  public boolean hasRoughEvidence() {
    return true;
  }

  @Override
  public Chain chain(RandomStream stream) {
    Draws draws = new Draws(stream);
    for (int i = 0; i < 3 * memory; i++) {
      draws.step();
    }
    return draws;
  }

  private final class Draws implements Chain {
    private final RandomStream stream;
    private final Target.Density density = target.density();
    private final int thinning = (int) Math.min(MOST_THINNING, Math.ceil(memory));
    private double[] point;
    private double[] trial;
    private double log;
    private double logLikelihood;
    private long draws;
    private double logLikelihoods;

    Draws(RandomStream stream) {
      this.stream = stream;
      point = particles[stream.nextInt(particles.length)].clone();
      trial = Arrays.copyOf(point, point.length);
      log = density.log(point);
      logLikelihood = density.logLikelihood();
    }

    boolean step() {
      System.arraycopy(point, 0, trial, 0, point.length);
      // Now and then a whole difference, which carries a chain from one mode to another.
      Tempering.leap(trial, particles, stream.nextInt(20) == 0 ? 1 : stride, stream);
      double trialLog = density.log(trial);
      boolean accept = FastMath.log(stream.uniform()) < trialLog - log;
      if (accept) {
        double[] spare = point;
        point = trial;
        trial = spare;
        log = trialLog;
        logLikelihood = density.logLikelihood();
      }
      return accept;
    }

    @Override
    public double[] next() {
      for (int i = 0; i < thinning; i++) {
        step();
      }
      draws++;
      logLikelihoods += logLikelihood;
      return point;
    }

    @Override
    public ChainTally tally() {
      return new ChainTally(draws, draws * Math.max(1, memory / thinning), 0, 0, 0, logLikelihoods);
    }
  }
}
