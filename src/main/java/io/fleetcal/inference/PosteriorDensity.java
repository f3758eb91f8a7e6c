package io.fleetcal.inference;

import io.fleetcal.inference.JointPrior.StudentBlock;
import io.fleetcal.inference.JointPrior.Term;
import io.fleetcal.inference.sampling.CoordinateKind;
import io.fleetcal.inference.sampling.LocalModel;
import io.fleetcal.inference.sampling.Target;
import io.fleetcal.numeric.Gaussian;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.FastMath;

/** A prior times likelihoods, over the prior's coordinates: D'Agostini's (3) before integration. */
public final class PosteriorDensity implements Target {
  private static final long serialVersionUID = 1L;

  /** The width, in units of its start, of the prior that stands in for a flat one. */
  private static final double ANCHOR = 1e8;

  private final JointPrior prior;
  private final boolean anchored;
  private final List<Likelihood> likelihoods;
  private final boolean[] gaussian;

  /** Each coordinate's normal prior sd; infinite where it has another prior, or none. */
  private final double[] widths;

  private final double logHeight;

  public PosteriorDensity(JointPrior prior, List<Likelihood> likelihoods) {
    this(prior, likelihoods, false);
  }

  /** With {@code anchored}, very wide proper priors stand in for flat ones. */
  PosteriorDensity(JointPrior prior, List<Likelihood> likelihoods, boolean anchored) {
    this.prior = prior;
    this.anchored = anchored;
    this.likelihoods = List.copyOf(likelihoods);
    this.widths = new double[prior.dimension()];
    this.gaussian = new boolean[widths.length];
    double height = 0;
    for (int i = 0; i < widths.length; i++) {
      CoordinateKind axis = axis(i);
      boolean isNormal = axis.isProper() && !prior.coordinates.get(i).isInBlock();
      boolean isAnchored = anchored && axis == CoordinateKind.FLAT;
      widths[i] = isNormal ? 1 : isAnchored ? ANCHOR : Double.POSITIVE_INFINITY;
      gaussian[i] =
          axis == CoordinateKind.FLAT
              || (isNormal && (axis == CoordinateKind.NORMAL || likelihoods.isEmpty()));
      height += isNormal ? Gaussian.logDensity(0) : 0;
    }
    for (StudentBlock block : prior.blocks) {
      double half = (block.to() - block.from()) / 2.0;
      height += Gamma.logGamma(block.dof() / 2 + half) - Gamma.logGamma(block.dof() / 2);
      height -= half * FastMath.log(block.dof() * Math.PI);
    }
    this.logHeight = height;
    narrowGaussian();
  }

  private void narrowGaussian() {
    boolean[] quantities = new boolean[prior.names.size()];
    for (Term term : prior.terms) {
      quantities[term.quantity()] |= Arrays.stream(term.coordinates()).anyMatch(i -> gaussian[i]);
    }
    likelihoods.forEach(likelihood -> likelihood.keepGaussian(quantities));
    for (Term term : prior.terms) {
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
  public CoordinateKind axis(int coordinate) {
    return prior.coordinates.get(coordinate).axis();
  }

  @Override
  public double start(int coordinate) {
    return prior.starts.getOrDefault(coordinate, 0.0);
  }

  @Override
  public String name(int coordinate) {
    return "'" + prior.coordinates.get(coordinate).name() + "'";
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
    private final double[] values = new double[prior.names.size()];
    private final double[] slopes = new double[prior.terms.length];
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
        if (anchored && axis(i) == CoordinateKind.LOGARITHM) {
          log -= FastMath.cosh(point[i]) / ANCHOR;
        }
      }
      for (Term term : prior.terms) {
        if (term.link() instanceof Link.Vague vague) {
          log += vague.logPrior(term.score(point));
        }
      }
      for (StudentBlock block : prior.blocks) {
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
        } else if (anchored && axis(i) == CoordinateKind.LOGARITHM) {
          double root = Math.sqrt(FastMath.cosh(point[i]) / ANCHOR);
          rows.add(unit(i, root), -root * FastMath.tanh(point[i]));
        }
      }
      for (StudentBlock block : prior.blocks) {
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
      LocalModel chained =
          new LocalModel() {
            @Override
            public void add(double[] slope, double residual) {
              rows.add(chain(slope), residual);
            }

            @Override
            public void pull(double[] gradient) {
              rows.pull(chain(gradient));
            }
          };
      double log = logPrior(point);
      for (Likelihood.Fit fit : fits) {
        log += fit.expand(values, chained);
      }
      return log;
    }

    private void expandLink(int t, double[] point, LocalModel rows) {
      Term term = prior.terms[t];
      Link link = term.link();
      double score = term.score(point);
      double value = link.smooth(score);
      values[term.quantity()] += value;
      slopes[t] = link.slope(score, value);
      if (link instanceof Link.Vague vague && vague.isBounded()) {
        rows.pull(unit(term.coordinates()[0], 1));
      }
      if (link instanceof Link.Quantile && Math.abs(score) > 0.5 && term.loadings().length == 1) {
        // Data that press a quantity toward a bound add the curvature -z x''/x' at the mode.
        double inner = score * 0.99;
        double bend = 100 * FastMath.log(link.slope(inner, link.value(inner)) / slopes[t]);
        if (bend > 0 && Double.isFinite(bend)) {
          rows.add(unit(term.coordinates()[0], Math.sqrt(bend)), 0);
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
        Term term = prior.terms[t];
        double outer = slope[term.quantity()] * slopes[t];
        for (int i = 0; i < term.coordinates().length && outer != 0; i++) {
          row[term.coordinates()[i]] += outer * term.loadings()[i];
        }
      }
      return row;
    }
  }

  private static double squares(double[] point, StudentBlock block) {
    double sum = 0;
    for (int i = block.from(); i < block.to(); i++) {
      sum += point[i] * point[i];
    }
    return sum;
  }
}
