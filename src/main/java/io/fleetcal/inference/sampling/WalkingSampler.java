package io.fleetcal.inference.sampling;

import io.fleetcal.numeric.random.RandomStream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.FastMath;

/**
 * The last resort, for a shape that no proposal fits: Metropolis chains that start from tempered
 * particles. How fast they forget their start is measured beforehand, on independent chains.
 */
final class WalkingSampler extends Sampler {
  /** Gives the variance of their means to about 20 %. */
  private static final int TRIAL_CHAINS = 48;

  /** Of a trial chain; shorter ones, of a sixteenth and a quarter, are tried first. */
  private static final int MOST_STEPS = 32_000;

  /** Bounds the cost of a draw. The correlation left is counted in the effective draws. */
  private static final int MOST_THINNING = 16;

  /** Enough to shrink the stride a millionfold. */
  private static final int TUNING_ROUNDS = 30;

  /** Gives the acceptance rate to about 0.025. */
  private static final int TUNING_STEPS = 300;

  /** The rate at which a random walk in many dimensions moves fastest. */
  private static final double ACCEPTANCE = 0.23;

  /** The autocorrelation time is underrated unless the chains are several times as long. */
  private static final double TIMES_PER_TRIAL = 8;

  /**
   * In autocorrelation times. A chain starts from the posterior, and need only leave its particle.
   */
  private static final int BURN_IN = 3;

  /** Jumps between modes are mostly refused, so they are rare. */
  private static final int STEPS_PER_JUMP = 20;

  private final double[][] particles;
  private final double stride;

  /** The integrated autocorrelation time of the slowest coordinate, in steps. */
  private final double correlationTime;

  private WalkingSampler(
      Target target, Tempering tempering, double stride, double correlationTime) {
    super(target, tempering.logEvidence());
    this.particles = tempering.particles();
    this.stride = stride;
    this.correlationTime = correlationTime;
  }

  static WalkingSampler of(Target target, Tempering tempering, RandomStream stream) {
    double stride = Tempering.firstStride(target);
    for (int i = 0; i < TUNING_ROUNDS; i++) {
      Draws draws = new WalkingSampler(target, tempering, stride, 1).new Draws(stream);
      int accepted = 0;
      for (int step = 0; step < TUNING_STEPS; step++) {
        accepted += draws.step() ? 1 : 0;
      }
      stride = Tempering.tuned(stride, (double) accepted / TUNING_STEPS, ACCEPTANCE);
    }
    WalkingSampler trial = new WalkingSampler(target, tempering, stride, 1);
    for (int steps = MOST_STEPS / 16; steps <= MOST_STEPS; steps *= 4) {
      double correlationTime = trial.correlationTime(steps, stream);
      if (correlationTime < steps / TIMES_PER_TRIAL) {
        return new WalkingSampler(target, tempering, stride, Math.max(1, correlationTime));
      }
    }
    throw tooFew();
  }

  /** The variance of the chains' means over that of single draws, times their length. */
  private double correlationTime(int steps, RandomStream stream) {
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
    for (int i = 0; i < BURN_IN * correlationTime; i++) {
      draws.step();
    }
    return draws;
  }

  private final class Draws implements Chain {
    private final RandomStream stream;
    private final Target.Density density = target.density();
    private final int thinning = (int) Math.min(MOST_THINNING, Math.ceil(correlationTime));
    private double[] point;

    private double log;
    private double logLikelihood;
    private long draws;
    private double logLikelihoods;

    Draws(RandomStream stream) {
      this.stream = stream;
      point = particles[stream.nextInt(particles.length)].clone();

      log = density.log(point);
      logLikelihood = density.logLikelihood();
    }

    boolean step() {
      double[] trial = point.clone();
      // Now and then a whole difference, which carries a chain from one mode to another.
      Tempering.randomStep(
          trial, particles, stream.nextInt(STEPS_PER_JUMP) == 0 ? 1 : stride, stream);
      double trialLog = density.log(trial);
      boolean accept = FastMath.log(stream.uniform()) < trialLog - log;
      if (accept) {
        point = trial;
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
      return new ChainTally(
          draws, draws * Math.max(1, correlationTime / thinning), 0, 0, 0, logLikelihoods);
    }
  }
}
