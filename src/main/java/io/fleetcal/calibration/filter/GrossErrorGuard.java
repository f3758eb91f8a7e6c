package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.records.UsableReading;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps an instrument's gross errors from the fleet. One reading that is a thousand sds out would
 * move a standard, and with it every instrument calibrated against that standard. From the first
 * such reading on, a second filter runs without them, and that one teaches the fleet.
 */
final class GrossErrorGuard {
  private static final int GROSS = FleetMember.GROSS;

  private @Nullable Filter teacher;
  private int withheld;

  /** Null while nothing is withheld. */
  @Nullable Filter teacher() {
    return teacher;
  }

  int withheld() {
    return withheld;
  }

  void predict(Visit visit) {
    if (teacher != null) {
      teacher.predict(visit);
    }
  }

  void restart() {
    if (teacher != null) {
      teacher.restart();
    }
  }

  /** Follows the likeliest explanation of a visit, whose blunders it leaves out too. */
  void update(Hypothesis likeliest, Visit visit) {
    Filter predicted = teacher;
    if (predicted == null) {
      // No reading is further out than the root of the visit's chi2.
      if (!(likeliest.filter.score().chi2() > GROSS * GROSS) || likeliest.filter.isWaiting()) {
        return;
      }
      predicted = likeliest.prediction.filter().copy();
    } else if (likeliest.prediction.isShocked()) {
      predicted.shock();
    }
    List<UsableReading> all = visit.listed();
    List<UsableReading> sound =
        new ArrayList<>(
            IntStream.range(0, all.size())
                .filter(i -> !likeliest.blunders.get(i))
                .mapToObj(all::get)
                .toList());
    Filter updated = withoutGrossErrors(predicted, visit, sound);
    if (teacher != null || sound.size() < all.size()) {
      teacher = updated;
      withheld += all.size() - sound.size();
    }
  }

  /** Takes the worst readings out of the list, more at each step, until the rest agree. */
  private static Filter withoutGrossErrors(
      Filter predicted, Visit visit, List<UsableReading> readings) {
    int count = readings.size();
    while (!readings.isEmpty()) {
      VisitResiduals residuals = new VisitResiduals(predicted.state().instrument.model());
      Filter updated;
      try {
        updated = predicted.updatedOnce(visit.with(readings), residuals);
      } catch (Unsolvable e) {
        break;
      }
      List<Integer> worst =
          IntStream.range(0, residuals.size())
              .filter(i -> residuals.deviation(i) > GROSS)
              .boxed()
              .sorted(Comparator.comparingDouble(i -> -residuals.deviation(i)))
              .limit(Math.max(1, (count - readings.size()) / 2))
              .sorted(Comparator.reverseOrder())
              .toList();
      if (worst.isEmpty()) {
        // Readings that are all out together vouch for each other, but shift the parameters.
        if (updated.isFit()
            && updated.score().shift().chi2() <= GROSS * GROSS + updated.score().shift().dof()) {
          return updated;
        }
        break;
      }
      worst.forEach(i -> readings.remove((int) i));
    }
    readings.clear();
    return predicted;
  }

  void pack(Packer out) {
    out.count(withheld);
    if (teacher != null) {
      teacher.pack(out);
    }
  }

  void unpack(Unpacker in, Filter prior) {
    withheld = in.count();
    teacher = withheld > 0 ? prior.unpack(in) : null;
  }
}
