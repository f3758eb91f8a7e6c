package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.model.TolerancePoint;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.util.FastMath;
import org.jspecify.annotations.Nullable;

/**
 * An instrument's posterior at one time, as a weighted sum of components. A Gaussian posterior is
 * the case of one component with no shapes.
 */
public final class MixturePosterior {

  private final Instrument instrument;
  private final PosteriorForm form;
  private final List<Component> components;
  private @Nullable Posterior moments;

  /** The components' weights sum to 1, and the likeliest hypothesis comes first. */
  private MixturePosterior(Instrument instrument, PosteriorForm form, List<Component> components) {
    this.instrument = instrument;
    this.form = form;
    this.components = components;
  }

  public static MixturePosterior of(Instrument instrument, PosteriorForm form, Posterior gaussian) {
    return new MixturePosterior(instrument, form, List.of(new Component(1, gaussian)));
  }

  /**
   * Combines the filter's hypotheses. The stated priors shift their weights under the stand-ins.
   */
  public static MixturePosterior of(
      Instrument instrument, List<PriorFit> fits, double[] logWeights) {
    if (fits.size() == 1) {
      return new MixturePosterior(instrument, fits.get(0).form(), fits.get(0).components(1));
    }
    double[] weights = weights(fits, logWeights);
    List<Component> components = new ArrayList<>();
    for (int k = 0; k < weights.length; k++) {
      components.addAll(fits.get(k).components(weights[k]));
    }
    components.sort(Comparator.comparingDouble(each -> -each.weight()));
    return new MixturePosterior(instrument, PosteriorForm.MIXTURE, components);
  }

  /** The probabilities of the hypotheses. */
  public static double[] weights(List<PriorFit> fits, double[] logWeights) {
    double[] weights = new double[logWeights.length];
    Arrays.setAll(weights, k -> logWeights[k] + fits.get(k).logEvidence());
    double total = Dense.logSumExp(weights);
    Arrays.setAll(weights, k -> FastMath.exp(weights[k] - total));
    return weights;
  }

  public Instrument instrument() {
    return instrument;
  }

  public PosteriorForm form() {
    return form;
  }

  public List<Component> components() {
    return components;
  }

  /** Whether it is just the Gaussian of its {@link #moments}. */
  public boolean isGaussian() {
    return components.size() == 1 && components.get(0).shapes().isEmpty();
  }

  /** The most stated priors that shape any one component. */
  public int shapes() {
    int most = 0;
    for (Component each : components) {
      most = Math.max(most, each.shapes().size());
    }
    return most;
  }

  public long time() {
    return components.get(0).gaussian().time();
  }

  /** The years from its time to a later one; 0 if it is of no time. */
  public double yearsTo(long later) {
    return time() == Times.NONE ? 0 : Math.max(0, Times.years(time(), later));
  }

  /** Whether time changes it. */
  public boolean moves() {
    return instrument.hasShocks() || components.get(0).gaussian().moves();
  }

  /** The Gaussian with the same mean and covariance. */
  public Posterior moments() {
    if (moments == null) {
      moments =
          components.size() == 1
              ? components.get(0).gaussian()
              : Posterior.merged(
                  components.stream().map(Component::gaussian).toList(),
                  components.stream().mapToDouble(Component::weight).toArray());
    }
    return moments;
  }

  /** The prediction from the last visit to a later time, by which a shock may have come. */
  public MixturePosterior at(long later) {
    return steadyAt(later).withShock(instrument.shockProbability(yearsTo(later)));
  }

  /** The same if a shock has come with this probability. */
  public MixturePosterior withShock(double probability) {
    if (probability == 0) {
      return this;
    }
    List<Component> both = new ArrayList<>(2 * components.size());
    for (Component each : components) {
      both.add(each.with(1 - probability, each.gaussian()));
      both.add(each.with(probability, each.gaussian().plusIndependent(instrument.shocks())));
    }
    return new MixturePosterior(instrument, form, both);
  }

  /** The same just after an adjustment; null if that forgets a parameter. */
  public @Nullable MixturePosterior adjusted() {
    return Arrays.stream(instrument.jumps()).anyMatch(Double::isInfinite)
        ? null
        : map(gaussian -> gaussian.plusIndependent(instrument.jumps()));
  }

  /** The true error at a point, to first order; null if it is undetermined. */
  public @Nullable ScalarPosterior errorAt(TolerancePoint point) {
    ScalarPosterior error = new ScalarPosterior();
    double[] gradient = new double[instrument.priors().size()];
    for (Component each : components) {
      double value = point.linearise(instrument.model(), each.gaussian().mean(), gradient);
      if (!Double.isFinite(value + Vectors.sum(gradient, gradient.length))
          || !each.gaussian().isDetermined(gradient)) {
        return null;
      }
      error.add(each, value, each.gaussian().loadings(gradient));
    }
    return error;
  }

  /** The same if no shock comes. */
  public MixturePosterior steadyAt(long later) {
    return map(gaussian -> gaussian.at(later));
  }

  private MixturePosterior map(UnaryOperator<Posterior> change) {
    List<Component> changed = new ArrayList<>(components.size());
    for (Component each : components) {
      changed.add(each.with(1, change.apply(each.gaussian())));
    }
    return new MixturePosterior(instrument, form, changed);
  }

  /** The Gaussian of its moments comes first, since that is all that format 1 holds. */
  public void pack(Packer out) {
    moments().pack(out);
    out.text(form.name())
        .list(isGaussian() ? List.<Component>of() : components, each -> each.pack(out));
  }

  public static MixturePosterior unpack(Unpacker in, Instrument instrument) {
    Posterior moments = Posterior.unpack(in, instrument.model());
    if (in.isAtEnd()) {
      return of(
          instrument,
          moments.isMatched() ? PosteriorForm.SAMPLED : PosteriorForm.GAUSSIAN,
          moments);
    }
    PosteriorForm form = PosteriorForm.valueOf(in.text());
    List<Component> components = in.list(each -> Component.unpack(each, instrument));
    return components.isEmpty()
        ? of(instrument, form, moments)
        : new MixturePosterior(instrument, form, components);
  }
}
