package io.fleetcal.inference;

import io.fleetcal.InputException;
import io.fleetcal.expression.Evaluator;
import io.fleetcal.expression.Program;
import io.fleetcal.inference.Expectation.Constraint;
import io.fleetcal.inference.WeightedGaps.Dual;
import io.fleetcal.inference.sampling.Chain;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.Sampler;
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
  private static final int MOST_STEPS = 200;
  private static final int COARSE_DRAWS = 4000;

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
    int size = (int) Math.max(50_000, Math.min(draws, 4_000_000 / (3 + constraints.size())));
    CrossEntropy search = new CrossEntropy(prior, constraints, size, stream);
    double[] multipliers = new double[constraints.size()];
    if (!prior.isProper()) {
      // A flat prior has no moments to start from.
      multipliers = search.approach(multipliers, true);
    }
    Dual dual = search.polish(search.approach(multipliers, false));
    return new Solution(constraints, dual.multipliers(), dual.value());
  }

  private double[] approach(double[] start, boolean anchored) {
    WeightedGaps cloud = cloud(start, anchored, COARSE_DRAWS);
    if (cloud == null) {
      throw refusal(
          constraints,
          prior.isProper()
              ? "the expression is undefined for some values that the prior allows. Bound the input"
              : "they do not confine the flat prior. Add a constraint on its spread, or bounds");
    }
    Dual dual = cloud.at(start);
    Dual first = dual;
    boolean hasLeftEdge = false;
    for (int step = 0; step < MOST_STEPS && dual.value() > first.value() - 1e9; step++) {
      if (hasCollapsed(first, dual)) {
        break;
      }
      double[] goal = cloud.newton(dual);
      if (worstMiss(cloud, dual) < 0.06 && decrement(dual, goal) < 0.01) {
        return dual.multipliers();
      }
      WeightedGaps next = null;
      for (double length = 1; next == null && length > 1e-9; length /= 3) {
        next = cloud(between(dual.multipliers(), goal, length), anchored, COARSE_DRAWS);
        double noise = prior.dimension() > 1 ? 0.05 : 0;
        next =
            next != null && next.at(next.multipliers()).value() < dual.value() + noise
                ? next
                : null;
      }
      if (next == null && !hasLeftEdge && prior.isProper()) {
        hasLeftEdge = true;
        next = withinDomain(first);
      }
      if (next == null) {
        break;
      }
      cloud = next;
      dual = cloud.at(cloud.multipliers());
    }
    throw unmet(cloud, dual);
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
        WeightedGaps cloud =
            sign * constraints.get(j).relation().sign < 0
                ? null
                : cloud(trial, false, COARSE_DRAWS);
        if (cloud != null) {
          multipliers = trial;
          inside = cloud;
        }
      }
    }
    return inside;
  }

  /** Meets the constraints exactly on one large cloud. */
  private Dual polish(double[] near) {
    WeightedGaps cloud = cloud(near, false, draws);
    if (cloud == null) {
      throw refusal(constraints, "the tilted prior could not be integrated. Bound the inputs");
    }
    Dual dual = cloud.at(near);
    for (int step = 0; step < 30 && worstMiss(cloud, dual) > 1e-9; step++) {
      Dual next = cloud.at(cloud.newton(dual));
      if (!(next.value() <= dual.value() + 1e-12)) {
        break;
      }
      dual = next;
    }
    if (!(worstMiss(cloud, dual) < 1e-3)) {
      throw unmet(cloud, dual);
    }
    return dual;
  }

  /** A target on the very edge of what is possible leaves no spread at all. */
  private boolean hasCollapsed(Dual first, Dual dual) {
    double least = prior.isProper() ? 1e-14 : 0;
    return IntStream.range(0, constraints.size())
        .anyMatch(j -> first.sd(j) > 0 && !(dual.sd(j) > least * first.spreads()[j]));
  }

  private double worstMiss(WeightedGaps cloud, Dual dual) {
    return IntStream.range(0, constraints.size())
        .mapToDouble(j -> cloud.miss(dual, j))
        .max()
        .orElseThrow();
  }

  private static double decrement(Dual dual, double[] goal) {
    return IntStream.range(0, goal.length)
        .mapToDouble(j -> (dual.multipliers()[j] - goal[j]) * dual.means()[j])
        .sum();
  }

  private static double[] between(double[] from, double[] to, double length) {
    return IntStream.range(0, from.length)
        .mapToDouble(j -> length == 1 ? to[j] : from[j] + length * (to[j] - from[j]))
        .toArray();
  }

  /** Null if the prior, so tilted, has no finite integral or no finite gaps. */
  private @Nullable WeightedGaps cloud(double[] multipliers, boolean anchored, int size) {
    if (!Arrays.stream(multipliers).allMatch(Double::isFinite)) {
      return null;
    }
    boolean isTilted = Arrays.stream(multipliers).anyMatch(multiplier -> multiplier != 0);
    List<Likelihood> tilt =
        isTilted ? List.of(new Tilt(constraints, multipliers, prior.names())) : List.of();
    PosteriorDensity model = new PosteriorDensity(prior, tilt, anchored);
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
    WeightedGaps cloud = gather(multipliers, logWeights, i -> chain.next());
    double shift = posterior.logEvidence(chain.tally()) - FastMath.log(size);
    Arrays.setAll(logWeights, i -> logWeights[i] + shift);
    return cloud;
  }

  private @Nullable WeightedGaps gather(
      double[] multipliers, double[] logWeights, IntFunction<double[]> points) {
    Evaluator evaluator = gaps.evaluator();
    double[] values = new double[prior.names().size()];
    double[] results = new double[constraints.size()];
    double[][] all = new double[results.length][logWeights.length];
    double negligible = Arrays.stream(logWeights).max().orElseThrow() - 600;
    double slight = negligible + 580;
    for (int i = 0; i < logWeights.length; i++) {
      prior.values(points.apply(i), values);
      evaluator.evaluate(values, results);
      for (int j = 0; j < results.length; j++) {
        if (Math.abs(results[j]) < 1e150 && logWeights[i] > negligible) {
          all[j][i] = results[j];
        } else if (logWeights[i] > slight) {
          return null;
        } else {
          logWeights[i] = Double.NEGATIVE_INFINITY;
        }
      }
    }
    return new WeightedGaps(constraints, multipliers, all, logWeights);
  }

  private InputException unmet(WeightedGaps cloud, Dual dual) {
    List<Constraint> culprits =
        IntStream.range(0, constraints.size())
            .filter(j -> dual.multipliers()[j] != 0 || !(cloud.miss(dual, j) < 1e-3))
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
