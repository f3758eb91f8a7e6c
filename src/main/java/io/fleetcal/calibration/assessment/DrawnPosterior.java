package io.fleetcal.calibration.assessment;

import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.calibration.sampled.DrawPredictor;
import io.fleetcal.calibration.sampled.Regression;
import io.fleetcal.conformity.Conformity;
import io.fleetcal.montecarlo.DrawChecks;
import io.fleetcal.montecarlo.Quantiles;
import io.fleetcal.montecarlo.Summary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;

/** A posterior summarised from Monte Carlo draws (JCGM 101, clause 7). */
final class DrawnPosterior implements ReportedPosterior {
  private final DrawPredictor predictor;
  private final List<String> notes = new ArrayList<>();

  /** The quantities that have a value in enough of the draws, in order. */
  private final int[] kept;

  private final Summary summary;
  private final Regression regression;

  /** {@code wanted} begins with all parameters and rates. */
  DrawnPosterior(DrawPredictor predictor, Posterior now, int[] wanted, double coverage) {
    this.predictor = predictor;
    Summary all = predictor.summarise(wanted, now.time(), coverage);
    long invalid = all.invalidDraws();
    if (invalid > 0) {
      notes.add(
          "%d of %d draws have no value (%s)"
              .formatted(invalid, invalid + all.draws(), predictor.fault()));
    }
    boolean hasTooMany = DrawChecks.hasTooManyInvalid(all);
    kept = Arrays.stream(wanted).filter(i -> !hasTooMany || !predictor.isFaulty(i)).toArray();
    summary = hasTooMany ? predictor.summarise(kept, now.time(), coverage) : all;
    regression = Regression.of(predictor.draws(), now, summary);
  }

  private int place(int quantity) {
    return Arrays.binarySearch(kept, quantity);
  }

  boolean exists(int quantity) {
    return place(quantity) >= 0;
  }

  double correlation(int first, int second) {
    return summary.correlation(place(first), place(second));
  }

  boolean isRuledByFarDraws(int quantity) {
    return DrawChecks.isRuledByFarDraws(
        summary, place(quantity), summary.quantiles(place(quantity)));
  }

  List<String> notes() {
    return notes;
  }

  @Override
  public double mean(int quantity) {
    return summary.mean(place(quantity));
  }

  @Override
  public double u(int quantity) {
    return summary.u(place(quantity));
  }

  @Override
  public Quantiles.Interval interval(int quantity, double coverage) {
    return summary.quantiles(place(quantity)).shortest(coverage);
  }

  @Override
  public double conformance(int quantity) {
    return summary.shareWithin(place(quantity));
  }

  @Override
  public double[] slopes(int quantity) {
    return regression.slopes(place(quantity));
  }

  @Override
  public LongPredicate reliability(int[] outputs, Conformity conformity) {
    return time -> conformity.isReliable(predictor.lowestShare(outputs, time));
  }

  @Override
  public boolean isSampled() {
    return true;
  }
}
