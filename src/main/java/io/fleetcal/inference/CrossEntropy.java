package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.expression.Evaluator;
import io.fleetcal.expression.Program;
import io.fleetcal.inference.Expectation.Constraint;
import io.fleetcal.inference.PosteriorDensity.FlatPriors;
import io.fleetcal.inference.WeightedGaps.Dual;
import io.fleetcal.inference.sampling.Chain;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Sampler;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.numeric.random.RandomStream;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * Finds the tilt of least cross-entropy by Newton's method on the convex dual, the log of the
 * tilted prior's integral. Each step integrates afresh: by quadrature for a lone input, and
 * otherwise by sampling the tilted prior itself, so a far tail is in reach of both.
 */
final class CrossEntropy {

  /** Newton's method moves about one sd a step, so this reaches a very far tail. */
  private static final int MOST_STEPS = 200;

  /** Gives a mean to 0.016 sd, which is enough to approach the solution. */
  private static final int COARSE_DRAWS = 4000;

  /** The last step meets the constraints on draws, and so is off by 1 / sqrt(draws) of an sd. */
  private static final int LEAST_DRAWS = 50_000;

  /** Bounds the memory of those draws at 32 MB. */
  private static final int MOST_NUMBERS = 4_000_000;

  /** A dual that has fallen so far has no minimum. */
  private static final double UNBOUNDED = 1e9;

  /** A miss of four standard errors of the coarse draws, in sd. */
  private static final double NEAR = 0.06;

  /** So short a step is well within the reach of reweighting. */
  private static final double NEAR_DECREMENT = 0.01;

  /** By this much a sampled dual may seem to rise when it has fallen. */
  private static final double SAMPLED_ERROR = 0.05;

  /** If even this part of a step fails, the multipliers are on the edge of the dual's domain. */
  private static final double SHORTEST_STEP = 1e-9;

  /** Near the solution Newton's method needs only a few. */
  private static final int POLISHING_STEPS = 30;

  /** A miss, in sd, that is not worth another step. */
  private static final double EXACT = 1e-9;

  /** The largest miss, in sd, of a constraint that counts as met. */
  private static final double MET = 1e-3;

  /** Its square is still finite. */
  private static final double LARGEST_GAP = 1e150;

  /** A point this far below the heaviest has a weight near underflow, and is dropped. */
  private static final double LOG_UNDERFLOW = 600;

  /** A point this far below it may have no finite gap, since no draw would fall there. */
  private static final double LOG_SLIGHT = 20;

  private final JointPrior prior;
  private final List<Constraint> constraints;
  private final Program gaps;
  private final int draws;
  private final RandomStream stream;

  /**
   * The result is the prior times the tilt, over its integral.
   *
   * @param logIntegral the dual's least value, which is minus the divergence in nats
   */
  @SuppressWarnings("ArrayRecordComponent") // Carries a vector; never compared.
  record Solution(List<Constraint> constraints, double[] multipliers, double logIntegral)
      implements Serializable {
    boolean changesNothing() {
      return Arrays.stream(multipliers).allMatch(multiplier -> multiplier == 0);
    }
  }

  private CrossEntropy(
      JointPrior prior, List<Constraint> constraints, int draws, RandomStream stream) {
    this.prior = prior;
    this.constraints = constraints;
    this.gaps = Program.compile(constraints.stream().map(Constraint::gap).toList(), prior.names());
    this.draws = draws;
    this.stream = stream;
  }

  /** Throws an InputException that names constraints that cannot be met. */
  static Solution solve(
      JointPrior prior, List<Constraint> constraints, long draws, RandomStream stream) {
    int size =
        (int) Math.max(LEAST_DRAWS, Math.min(draws, MOST_NUMBERS / (3 + constraints.size())));
    CrossEntropy search = new CrossEntropy(prior, constraints, size, stream);
    double[] multipliers = new double[constraints.size()];
    if (!prior.isProper()) {
      // A flat prior has no moments to start from.
      multipliers = search.approach(multipliers, FlatPriors.ANCHORED);
    }
    Dual dual = search.polish(search.approach(multipliers, FlatPriors.AS_STATED));
    return new Solution(constraints, dual.multipliers(), dual.value());
  }

  private double[] approach(double[] start, FlatPriors flat) {
    WeightedGaps weighted = gapsUnder(start, flat, COARSE_DRAWS);
    if (weighted == null) {
      throw refusal(
          constraints,
          prior.isProper()
              ? "the expression is undefined for some values that the prior allows. Bound the input"
              : "they do not confine the flat prior. Add a constraint on its spread, or bounds");
    }
    Dual dual = weighted.dual();
    Dual first = dual;
    boolean hasLeftEdge = false;
    for (int step = 0; step < MOST_STEPS && dual.value() > first.value() - UNBOUNDED; step++) {
      if (hasCollapsed(first, dual)) {
        break;
      }
      double[] goal = weighted.newton(dual);
      if (weighted.worstMiss(dual) < NEAR && decrement(dual, goal) < NEAR_DECREMENT) {
        return dual.multipliers();
      }
      double noise = prior.dimension() > 1 ? SAMPLED_ERROR : 0;
      WeightedGaps next = null;
      for (double length = 1; next == null && length > SHORTEST_STEP; length /= 3) {
        next = gapsUnder(between(dual.multipliers(), goal, length), flat, COARSE_DRAWS);
        if (next != null && !(next.dual().value() < dual.value() + noise)) {
          next = null;
        }
      }
      if (next == null && !hasLeftEdge && prior.isProper()) {
        hasLeftEdge = true;
        next = withinDomain(first);
      }
      if (next == null) {
        break;
      }
      weighted = next;
      dual = weighted.dual();
    }
    throw unmet(weighted, dual);
  }

  /**
   * Under a heavy tail the prior lies on the edge of the dual's domain, and Newton's step may lead
   * out of it. This takes a small step in each multiplier that can bear one, such as a variance's.
   */
  private @Nullable WeightedGaps withinDomain(Dual untilted) {
    double[] multipliers = new double[constraints.size()];
    WeightedGaps inside = null;
    for (int j = 0; j < multipliers.length; j++) {
      for (int sign = -1; sign <= 1 && multipliers[j] == 0; sign += 2) {
        double[] trial = multipliers.clone();
        trial[j] = sign / untilted.spreads()[j];
        boolean isAllowed = sign * constraints.get(j).relation().sign >= 0;
        WeightedGaps weighted =
            isAllowed ? gapsUnder(trial, FlatPriors.AS_STATED, COARSE_DRAWS) : null;
        if (weighted != null) {
          multipliers = trial;
          inside = weighted;
        }
      }
    }
    return inside;
  }

  /** Meets the constraints exactly on one large set of points. */
  private Dual polish(double[] near) {
    WeightedGaps weighted = gapsUnder(near, FlatPriors.AS_STATED, draws);
    if (weighted == null) {
      throw refusal(constraints, "the tilted prior could not be integrated. Bound the inputs");
    }
    Dual dual = weighted.dual();
    for (int step = 0; step < POLISHING_STEPS && weighted.worstMiss(dual) > EXACT; step++) {
      Dual next = weighted.at(weighted.newton(dual));
      if (!(next.value() <= dual.value() + 1e-12)) {
        break;
      }
      dual = next;
    }
    if (!(weighted.worstMiss(dual) < MET)) {
      throw unmet(weighted, dual);
    }
    return dual;
  }

  /** A target on the very edge of what is possible leaves no spread at all. */
  private boolean hasCollapsed(Dual first, Dual dual) {
    double least = prior.isProper() ? 1e-14 : 0;
    return IntStream.range(0, constraints.size())
        .anyMatch(j -> first.sd(j) > 0 && !(dual.sd(j) > least * first.spreads()[j]));
  }

  /** The squared Newton decrement: twice the fall in the dual that the step promises. */
  private static double decrement(Dual dual, double[] goal) {
    return Vectors.dot(Dense.along(dual.multipliers(), -1, goal), dual.means());
  }

  private static double[] between(double[] from, double[] to, double length) {
    return length == 1 ? to : Dense.along(from, length, Dense.along(to, -1, from));
  }

  /** Null if the prior, so tilted, has no finite integral or no finite gaps. */
  private @Nullable WeightedGaps gapsUnder(double[] multipliers, FlatPriors flat, int size) {
    if (!Arrays.stream(multipliers).allMatch(Double::isFinite)) {
      return null;
    }
    boolean isTilted = Arrays.stream(multipliers).anyMatch(multiplier -> multiplier != 0);
    List<Likelihood> tilt =
        isTilted ? List.of(new Tilt(constraints, multipliers, prior.names())) : List.of();
    PosteriorDensity model = new PosteriorDensity(prior, tilt, flat);
    try {
      return prior.dimension() == 1
          ? integrate(model, multipliers)
          : sample(model, multipliers, prior.dimension() == 0 ? 1 : size);
    } catch (InferenceException e) {
      return null;
    }
  }

  private @Nullable WeightedGaps integrate(PosteriorDensity model, double[] multipliers) {
    Quadrature rule = Quadrature.of(model);
    return gather(multipliers, rule.logWeights(), i -> new double[] {rule.nodes()[i]});
  }

  private @Nullable WeightedGaps sample(PosteriorDensity model, double[] multipliers, int size) {
    Sampler posterior = Sampler.fit(model, stream);
    Chain chain = posterior.chain(stream);
    double[] logWeights = new double[size];
    WeightedGaps weighted = gather(multipliers, logWeights, i -> chain.next());
    double shift = posterior.logEvidence(chain.tally()) - FastMath.log(size);
    Arrays.setAll(logWeights, i -> logWeights[i] + shift);
    return weighted;
  }

  private @Nullable WeightedGaps gather(
      double[] multipliers, double[] logWeights, IntFunction<double[]> points) {
    Evaluator evaluator = gaps.evaluator();
    double[] values = new double[prior.names().size()];
    double[] results = new double[constraints.size()];
    double[][] all = new double[results.length][logWeights.length];
    double heaviest = Arrays.stream(logWeights).max().orElseThrow();
    for (int i = 0; i < logWeights.length; i++) {
      prior.values(points.apply(i), values);
      evaluator.evaluate(values, results);
      for (int j = 0; j < results.length; j++) {
        if (Math.abs(results[j]) < LARGEST_GAP && logWeights[i] > heaviest - LOG_UNDERFLOW) {
          all[j][i] = results[j];
        } else if (logWeights[i] > heaviest - LOG_SLIGHT) {
          return null;
        } else {
          logWeights[i] = Double.NEGATIVE_INFINITY;
        }
      }
    }
    return new WeightedGaps(constraints, multipliers, all, logWeights);
  }

  private InputException unmet(WeightedGaps weighted, Dual dual) {
    List<Constraint> culprits =
        IntStream.range(0, constraints.size())
            .filter(j -> dual.multipliers()[j] != 0 || !(weighted.miss(dual, j) < MET))
            .mapToObj(constraints::get)
            .toList();
    return refusal(
        culprits.isEmpty() ? constraints : culprits,
        "the target is beyond what the priors allow, the constraints contradict each other, or a"
            + " prior's tail is too heavy to tilt. Change the target, or the prior and its bounds");
  }

  private static InputException refusal(List<Constraint> named, String why) {
    String labels = named.stream().map(Constraint::label).collect(Collectors.joining(" and "));
    return new InputException("`expect` cannot meet " + labels + ": " + why + ".");
  }
}
