package io.fleetcal.inference;

import io.fleetcal.inference.JointPrior.StudentBlock;
import io.fleetcal.inference.JointPrior.Term;
import io.fleetcal.inference.sampling.CoordinateKind;
import io.fleetcal.inference.sampling.LocalModel;
import io.fleetcal.inference.sampling.Target;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.Vectors;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;

/** A prior times likelihoods, over the prior's coordinates: D'Agostini's (3) before integration. */
public final class PosteriorDensity implements Target {
  /** The relative step of a finite difference, for a curvature that need only be rough. */
  private static final double DIFFERENCE = 0.01;

  /** Within this score no bound presses, and the prior's own curvature serves. */
  private static final double CENTRAL_SCORE = 0.5;

  /** The width, in units of its start, of the prior that stands in for a flat one. */
  private static final double ANCHOR = 1e8;

  private final JointPrior prior;
  private final Term[] terms;
  private final boolean anchored;
  private final List<Likelihood> likelihoods;
  private final boolean[] gaussian;

  /** Each coordinate's normal prior sd; infinite where it has another prior, or none. */
  private final double[] widths;

  private final double logHeight;

  public PosteriorDensity(JointPrior prior, List<Likelihood> likelihoods) {
    this(prior, likelihoods, FlatPriors.AS_STATED);
  }

  /** Whether very wide proper priors stand in for flat ones, so that there are moments. */
  enum FlatPriors {
    AS_STATED,
    ANCHORED
  }

  PosteriorDensity(JointPrior prior, List<Likelihood> likelihoods, FlatPriors flat) {
    this.prior = prior;
    this.terms = prior.terms().toArray(Term[]::new);
    this.anchored = flat == FlatPriors.ANCHORED;
    this.likelihoods = List.copyOf(likelihoods);
    this.widths = new double[prior.dimension()];
    this.gaussian = new boolean[widths.length];
    double height = 0;
    for (int i = 0; i < widths.length; i++) {
      CoordinateKind kind = kind(i);
      boolean isNormal = kind.isProper() && !prior.isInBlock(i);
      boolean isAnchored = anchored && kind == CoordinateKind.FLAT;
      widths[i] = isNormal ? 1 : isAnchored ? ANCHOR : Double.POSITIVE_INFINITY;
      gaussian[i] =
          kind == CoordinateKind.FLAT
              || (isNormal && (kind == CoordinateKind.NORMAL || likelihoods.isEmpty()));
      height += isNormal ? Gaussian.logDensity(0) : 0;
    }
    for (StudentBlock block : prior.blocks()) {
      double half = (block.to() - block.from()) / 2.0;
      height += Gamma.logGamma(block.dof() / 2 + half) - Gamma.logGamma(block.dof() / 2);
      height -= half * FastMath.log(block.dof() * Math.PI);
    }
    this.logHeight = height;
    narrowGaussian();
  }

  private void narrowGaussian() {
    boolean[] quantities = new boolean[prior.names().size()];
    for (Term term : terms) {
      quantities[term.quantity()] |= Arrays.stream(term.coordinates()).anyMatch(i -> gaussian[i]);
    }
    likelihoods.forEach(likelihood -> likelihood.keepGaussian(quantities));
    for (Term term : terms) {
      for (int i : term.coordinates()) {
        gaussian[i] &= quantities[term.quantity()];
      }
    }
  }

  @Override
  public int dimension() {
    return widths.length;
  }

  @Override
  public CoordinateKind kind(int coordinate) {
    return prior.coordinates().get(coordinate).kind();
  }

  @Override
  public double start(int coordinate) {
    return prior.starts().getOrDefault(coordinate, 0.0);
  }

  @Override
  public String name(int coordinate) {
    return "'" + prior.coordinates().get(coordinate).name() + "'";
  }

  @Override
  public boolean isConditionallyGaussian(int coordinate) {
    return gaussian[coordinate];
  }

  @Override
  public Density density() {
    return new Joint();
  }

  private final class Joint implements Density {
    private final Likelihood.Fit[] fits =
        likelihoods.stream().map(Likelihood::fit).toArray(Likelihood.Fit[]::new);
    private final double[] values = new double[prior.names().size()];
    private final double[] slopes = new double[terms.length];
    private final double[] row = new double[widths.length];
    private double logLikelihood;

    @Override
    public double log(double[] point) {
      prior.values(point, values);
      logLikelihood = 0;
      for (Likelihood.Fit fit : fits) {
        logLikelihood += fit.log(values);
      }
      return logPrior(point) + logLikelihood;
    }

    @Override
    public double logLikelihood() {
      return logLikelihood;
    }

    private double logPrior(double[] point) {
      double log = logHeight;
      for (int i = 0; i < point.length; i++) {
        double score = point[i] / widths[i];
        log -= score * score / 2;
        if (anchored && kind(i) == CoordinateKind.LOGARITHM) {
          log -= FastMath.cosh(point[i]) / ANCHOR;
        }
      }
      for (Term term : terms) {
        log += term.link().kind().isProper() ? 0 : term.link().logPrior(term.score(point));
      }
      for (StudentBlock block : prior.blocks()) {
        double power = (block.dof() + block.to() - block.from()) / 2;
        log -= power * FastMath.log1p(squares(point, block) / block.dof());
      }
      return log;
    }

    @Override
    public double expand(double[] point, LocalModel rows) {
      for (int i = 0; i < point.length; i++) {
        if (Double.isFinite(widths[i])) {
          rows.add(unit(i, 1 / widths[i]), -point[i] / widths[i]);
        } else if (anchored && kind(i) == CoordinateKind.LOGARITHM) {
          double root = Math.sqrt(FastMath.cosh(point[i]) / ANCHOR);
          rows.add(unit(i, root), -root * FastMath.tanh(point[i]));
        }
      }
      for (StudentBlock block : prior.blocks()) {
        double size = block.dof() + block.to() - block.from();
        double weight = Math.sqrt(size / (block.dof() + squares(point, block)));
        for (int i = block.from(); i < block.to(); i++) {
          rows.add(unit(i, weight), -weight * point[i]);
        }
      }
      Arrays.fill(values, 0);
      for (int t = slopes.length - 1; t >= 0; t--) {
        expandLink(t, point, rows);
      }
      LocalModel chained = rows.through(this::chain);
      double log = logPrior(point);
      for (Likelihood.Fit fit : fits) {
        log += fit.expand(values, chained);
      }
      return log;
    }

    private void expandLink(int t, double[] point, LocalModel rows) {
      Term term = terms[t];
      Link link = term.link();
      double score = term.score(point);
      double value = link.smooth(score);
      values[term.quantity()] += value;
      slopes[t] = link.slope(score, value);
      if ((link instanceof Link.Magnified magnified ? magnified.flat() : link)
              instanceof Link.Vague vague
          && vague.isBounded()) {
        rows.addGradient(unit(term.coordinates()[0], 1));
      }
      if (link instanceof Link.Quantile
          && Math.abs(score) > CENTRAL_SCORE
          && term.loadings().length == 1) {
        // Data that press a quantity toward a bound add the curvature -z x''/x' at the mode.
        double inner = score * (1 - DIFFERENCE);
        double curvature =
            FastMath.log(link.slope(inner, link.value(inner)) / slopes[t]) / DIFFERENCE;
        if (curvature > 0 && Double.isFinite(curvature)) {
          rows.add(unit(term.coordinates()[0], Math.sqrt(curvature)), 0);
        }
      }
    }

    private double[] unit(int coordinate, double length) {
      Arrays.fill(row, 0);
      row[coordinate] = length;
      return row;
    }

    private double[] chain(double[] slope) {
      Arrays.fill(row, 0);
      for (int t = 0; t < slopes.length; t++) {
        Term term = terms[t];
        double outer = slope[term.quantity()] * slopes[t];
        for (int i = 0; i < term.coordinates().length && outer != 0; i++) {
          row[term.coordinates()[i]] += outer * term.loadings()[i];
        }
      }
      return row;
    }
  }

  private static double squares(double[] point, StudentBlock block) {
    double[] own = Arrays.copyOfRange(point, block.from(), block.to());
    return Vectors.dot(own, own);
  }
}
