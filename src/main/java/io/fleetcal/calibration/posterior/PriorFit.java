package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.equation.Linearity;
import io.fleetcal.numeric.Gaussian;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * Puts an instrument's stated priors in the place of the normal stand-ins that the filter used.
 *
 * <p>The filter keeps each such quantity's first value z in its state, so the exact posterior is
 * the filter's Gaussian times Π stated(z)/stand-in(z), whatever has walked or jumped since.
 * Dividing the stand-in out of the Gaussian of z leaves the likelihood of z; times the stated prior
 * it is the {@link TiltedDensity}; and all else follows z by regression. For one such prior that is
 * exact. For several it is repeated until it settles: expectation propagation (Minka 2001, Proc.
 * UAI 17, 362).
 */
public final class PriorFit {
  /**
   * A bound that the records miss by this p-value is set aside even if conflicts are not tested.
   */
  public static final double SURELY_CONTRADICTED = 1e-6;

  private static final int MAX_SWEEPS = 30;

  /** In sds: a move of the mean or the sd that ends the sweeps. */
  private static final double SETTLED = 1e-3;

  /** A precision under this share of the posterior's is what rounding left of none. */
  private static final double ROUNDING = 1e-10;

  /**
   * Where two priors bind at once, one is cut into so many slices, in each of which it is nearly
   * normal.
   */
  private static final int SLICES = 10;

  /** The slices are of equal width, but for this much probability in each tail. */
  private static final double TAIL = 1e-3;

  /**
   * The Gaussian factor that stands for a prior: integral · N(x; mean, sd²) / likelihood(x). It is
   * constant if sd is infinite.
   */
  private record Site(
      double mean,
      double sd,
      NormalLikelihood likelihood,
      double logIntegral,
      @Nullable TiltedDensity density) {
    double log(double x) {
      return Double.isInfinite(sd) ? 0 : logIntegral + logNormal(x, mean, sd) - likelihood.log(x);
    }
  }

  private final Instrument instrument;
  private final Posterior standIn;
  private final StatedPrior[] priors;
  private final BitSet contradicted;
  private final Site[] sites;
  private final int firstRow;
  private Posterior fitted;
  private double logEvidence;

  /** The fit that tests the bounds, if this one has taken some for wrong. */
  private @Nullable PriorFit asStated;

  /**
   * @param standIn the filter's Gaussian, of the quantities and then their first values
   * @param contradicted the places in {@link Instrument#shaped} of priors that are set aside
   */
  public static PriorFit of(Instrument instrument, Posterior standIn, BitSet contradicted) {
    StatedPrior[] priors = new StatedPrior[instrument.shaped().length];
    Arrays.setAll(priors, j -> StatedPrior.of(instrument, instrument.shaped()[j]));
    PriorFit stated = new PriorFit(instrument, standIn, priors, contradicted);
    return instrument.hasMixture() && stated.isUsed() ? stated.orWithWrongBounds() : stated;
  }

  /**
   * Blunders can explain any number of readings outside a bound, so the bound would never be
   * doubted. It is given a slight chance of being wrong, with Cauchy tails, and readings that agree
   * overturn it.
   */
  private PriorFit orWithWrongBounds() {
    BitSet wrong = (BitSet) contradicted.clone();
    double logPrior = 0;
    for (int j = 0; j < sites.length; j++) {
      if (pValue(j) < SURELY_CONTRADICTED) {
        wrong.set(j);
        double distance = sites[j].likelihood.centre() / priors[j].prior().u();
        logPrior += FastMath.log(SURELY_CONTRADICTED / (1 + distance * distance));
      }
    }
    if (logPrior == 0) {
      return this;
    }
    PriorFit without = new PriorFit(instrument, standIn, priors, wrong);
    without.logEvidence += logPrior;
    without.asStated = this;
    return without.logEvidence > logEvidence ? without : this;
  }

  private PriorFit(
      Instrument instrument, Posterior standIn, StatedPrior[] priors, BitSet contradicted) {
    this.instrument = instrument;
    this.standIn = standIn;
    this.priors = priors;
    this.contradicted = contradicted;
    firstRow = instrument.priors().size();
    fitted = standIn;
    sites = new Site[priors.length];
    Arrays.setAll(sites, j -> new Site(0, priors[j].prior().u(), NormalLikelihood.NONE, 0, null));
    double move = Double.POSITIVE_INFINITY;
    for (int sweep = 0; sweep < (sites.length > 1 ? MAX_SWEEPS : 1) && move > SETTLED; sweep++) {
      move = 0;
      for (int j = 0; j < sites.length; j++) {
        move = Math.max(move, standIn.isDetermined(firstRow + j) ? refit(j) : 0);
      }
    }
  }

  /** Whether the shape of this quantity's prior is used exactly as it is stated. */
  public static boolean takesAsStated(Instrument instrument, int quantity) {
    return Arrays.binarySearch(instrument.shaped(), quantity) >= 0
        && !instrument.isCorrelated(quantity)
        && StatedPrior.of(instrument, quantity).isIntegrable();
  }

  /** Gives how far the quantity moved, in its sds. */
  private double refit(int j) {
    double mean = fitted.mean()[firstRow + j];
    double sd = fitted.sd(firstRow + j);
    Site old = sites[j];
    // The Gaussian over its site, as a quadratic in the distance from the mean.
    double precision = 1 / (sd * sd) - 1 / (old.sd * old.sd) + old.likelihood.precision();
    double slope =
        (mean - old.mean) / (old.sd * old.sd)
            - old.likelihood.precision() * (mean - old.likelihood.centre());
    NormalLikelihood likelihood =
        precision * sd * sd > ROUNDING
            ? new NormalLikelihood(mean + slope / precision, precision)
            : NormalLikelihood.NONE;
    Site site;
    if (contradicted.get(j) || (likelihood.precision() == 0 && priors[j].prior().isFlat())) {
      site = withoutBounds(priors[j].prior().u(), likelihood, old);
    } else {
      TiltedDensity tilted = new TiltedDensity(priors[j], likelihood);
      site = new Site(tilted.mean(), tilted.sd(), likelihood, tilted.logIntegral(), tilted);
    }
    if (Double.isInfinite(site.sd) || site.equals(old)) {
      return 0;
    }
    logEvidence +=
        logNormal(mean, mean, sd) - old.log(mean) - likelihood.log(mean) + site.logIntegral;
    fitted = fitted.withMarginal(firstRow + j, site.mean, site.sd);
    sites[j] = site;
    return Math.max(Math.abs(site.mean - mean), Math.abs(site.sd - sd)) / site.sd;
  }

  /** The readings alone; if they say nothing, the stand-in stays. */
  private static Site withoutBounds(double u, NormalLikelihood likelihood, Site old) {
    double sd = 1 / Math.sqrt(likelihood.precision());
    return Double.isFinite(sd + u)
        ? new Site(likelihood.centre(), sd, likelihood, FastMath.log(sd / u), null)
        : old;
  }

  private static double logNormal(double x, double mean, double sd) {
    return Gaussian.logDensity((x - mean) / sd) - FastMath.log(sd);
  }

  /** The log of the records' evidence under the stated priors over that under the stand-ins. */
  public double logEvidence() {
    return isUsed() ? logEvidence : 0;
  }

  /** Under {@code method: gum} the stated priors only test the records. */
  private boolean isUsed() {
    return sites.length > 0 && instrument.model().type().method() != InstrumentType.Method.GUM;
  }

  /** The Gaussian with the posterior's mean and covariance, with all the rows of the stand-in. */
  public Posterior moments() {
    return isUsed() ? fitted : standIn;
  }

  /**
   * The chance that the records would lie so far outside a prior's bounds, with the truth on the
   * bound.
   */
  public double pValue(int j) {
    return excess(j) > 0 ? 2 * Gaussian.cdf(-excess(j)) : 1;
  }

  /** How many sds the records lie outside a prior's bounds; 0 or less if they lie inside. */
  public double excess(int j) {
    if (asStated != null) {
      return asStated.excess(j);
    }
    return sites[j].density == null ? 0 : priors[j].excess(sites[j].likelihood);
  }

  /** The posterior as components whose weights sum to {@code weight}. */
  List<Component> components(double weight) {
    if (!isUsed()) {
      return List.of(new Component(weight, standIn.leading(firstRow)));
    }
    Component whole = component(weight);
    if (whole.shapes().size() < 2) {
      return List.of(whole);
    }
    // Two bounds that cut off the same values would each be counted in full, and u be too small.
    PriorShape cut = whole.shapes().get(0);
    int j = Arrays.binarySearch(instrument.shaped(), cut.quantity());
    List<PriorFit> slices = new ArrayList<>();
    double from = cut.prior().lower();
    double start = cut.density().quantile(TAIL);
    double width = (cut.density().quantile(1 - TAIL) - start) / SLICES;
    for (int slice = 1; slice <= SLICES; slice++) {
      double to =
          slice == SLICES
              ? cut.prior().upper()
              : cut.density().mean() + cut.density().sd() * (start + slice * width);
      StatedPrior[] sliced = priors.clone();
      sliced[j] = cut.prior().between(from, to);
      slices.add(new PriorFit(instrument, standIn, sliced, contradicted));
      from = to;
    }
    double total = Dense.logSumExp(slices.stream().mapToDouble(PriorFit::logEvidence).toArray());
    return slices.stream()
        .map(each -> each.component(weight * FastMath.exp(each.logEvidence - total)))
        .toList();
  }

  private Component component(double weight) {
    List<PriorShape> shapes = new ArrayList<>(1);
    for (int j = 0; j < sites.length; j++) {
      TiltedDensity density = sites[j].density;
      if (density != null && !density.isNormal()) {
        double[] direction = Dense.scaled(1 / fitted.sd(firstRow + j), fitted.root()[firstRow + j]);
        shapes.add(
            new PriorShape(
                instrument.shaped()[j], priors[j], sites[j].likelihood, density, direction));
      }
    }
    return new Component(weight, fitted.leading(firstRow), shapes);
  }

  /**
   * Whether the stated priors change the posterior's shape, or move an interval's end by 1 % of u.
   */
  public boolean matters() {
    for (int i = 0; i < firstRow && sites.length > 0; i++) {
      if (Math.abs(fitted.mean()[i] - standIn.mean()[i])
              + 2 * Math.abs(fitted.sd(i) - standIn.sd(i))
          > Linearity.TOLERANCE * fitted.sd(i)) {
        return true;
      }
    }
    for (Site site : sites) {
      if (site.density != null && !site.density.isNormal()) {
        return true;
      }
    }
    return false;
  }

  PosteriorForm form() {
    return instrument.hasMixture()
        ? PosteriorForm.MIXTURE
        : isUsed() && matters() ? PosteriorForm.BOUNDED : PosteriorForm.GAUSSIAN;
  }
}
