package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * The slots of an instrument's state: the visit's error, one slot for each parameter and drift
 * rate, the shared slots of {@link Instrument#sharedPrior}, and the latent errors of the
 * certificates used so far.
 *
 * <p>A drifting parameter is its slot plus its rate times the years since the origin, so time
 * passing changes nothing but by the random walk.
 */
public final class StateLayout {
  static final int VISIT_ERROR = 0;
  public static final int NO_SLOT = -1;

  /** A record costs the square of the state's size, and a visit its cube. */
  static final int MAX_LATENTS = 600;

  private final Instrument instrument;
  private final int[] rates;
  private final double[][] sharing;
  private final int quantities;
  private final long origin;
  private final int firstLatent;
  private final List<Certificate> certificates = new ArrayList<>();
  private final List<int[]> slots = new ArrayList<>();
  private int size;
  private long lastTime;
  private double lastYears;

  public StateLayout(Instrument instrument, long origin) {
    this.instrument = instrument;
    this.rates = instrument.model().rates();
    this.sharing = instrument.sharedPrior();
    this.quantities = sharing.length;
    this.origin = origin;
    this.lastTime = origin;
    this.firstLatent = 1 + quantities + sharing[0].length;
    this.size = firstLatent;
  }

  static int slotOf(int quantity) {
    return 1 + quantity;
  }

  /** The slot of the first value of the quantity at this place in {@link Instrument#shaped}. */
  int firstValueSlot(int shaped) {
    return firstLatent - instrument.shaped().length + shaped;
  }

  /** A quantity's own slot or, until a shaped one has changed, that of its first value. */
  int movableSlot(boolean[] exact, int quantity) {
    int shaped = Arrays.binarySearch(instrument.shaped(), quantity);
    return exact[quantity] && shaped >= 0 ? firstValueSlot(shaped) : slotOf(quantity);
  }

  /** The slots by which the parameters can shift: their own, and the shared ones. */
  int[] shiftable() {
    int[] shiftable = new int[rates.length + firstLatent - slotOf(quantities)];
    for (int i = 0; i < shiftable.length; i++) {
      shiftable[i] = slotOf(i < rates.length ? i : quantities + i - rates.length);
    }
    return shiftable;
  }

  Instrument instrument() {
    return instrument;
  }

  public long origin() {
    return origin;
  }

  public int size() {
    return size;
  }

  public int firstLatent() {
    return firstLatent;
  }

  List<Certificate> certificates() {
    return certificates;
  }

  /** The slots of the latent errors of the certificate at this place in {@link #certificates}. */
  public int[] slots(int used) {
    return slots.get(used);
  }

  /** The certificate's place among those used; it is added if it is new. */
  @SuppressWarnings("ReferenceEquality") // all come from one Standards
  public int register(Certificate certificate) {
    for (int i = certificates.size() - 1; i >= 0; i--) {
      if (certificates.get(i) == certificate) {
        return i;
      }
    }
    int[] its = new int[Certificate.LATENTS];
    Arrays.fill(its, NO_SLOT);
    for (int i = 0; i < certificates.size() && certificate.sharedU() > 0; i++) {
      Certificate other = certificates.get(i);
      if (other.sharedU() > 0 && Objects.equals(other.traceableTo(), certificate.traceableTo())) {
        its[Certificate.TRACEABLE] = slots.get(i)[Certificate.TRACEABLE];
      }
    }
    for (int latent = 0; latent < its.length; latent++) {
      if (its[latent] == NO_SLOT && certificate.sd(latent) > 0) {
        its[latent] = size++;
      }
    }
    if (size - firstLatent > MAX_LATENTS) {
      throw new Unsolvable(
          "it has used more than %d certificate errors, which is the limit; leave out its oldest records with `where`"
              .formatted(MAX_LATENTS));
    }
    certificates.add(certificate);
    slots.add(its);
    return certificates.size() - 1;
  }

  /** For each slot from the first latent error on, the number that the whole fleet knows it by. */
  int[] latents(Standards standards) {
    int[] latents = new int[size - firstLatent];
    for (int used = 0; used < certificates.size(); used++) {
      int place = standards.place(certificates.get(used));
      for (int latent = 0; latent < Certificate.LATENTS; latent++) {
        if (slots(used)[latent] != NO_SLOT) {
          latents[slots(used)[latent] - firstLatent] = standards.latent(place, latent);
        }
      }
    }
    return latents;
  }

  /** A parameter or a rate at the origin, from the slots' values; or its change from theirs. */
  private double quantity(double[] state, int quantity) {
    double value = state[slotOf(quantity)];
    double[] shared = sharing[quantity];
    for (int j = 0; j < shared.length; j++) {
      value += shared[j] * state[1 + quantities + j];
    }
    return value;
  }

  /** A visit asks many times over for one time. */
  double yearsTo(long time) {
    if (time != lastTime) {
      lastTime = time;
      lastYears = Times.years(origin, time);
    }
    return lastYears;
  }

  /** The first {@code count} quantities at a time: the parameters, and then the rates. */
  void evaluate(double[] state, long time, double[] values, int count) {
    double years = yearsTo(time);
    for (int i = 0; i < count; i++) {
      values[i] = quantityAfter(state, i, years);
    }
  }

  private double quantityAfter(double[] state, int quantity, double years) {
    double value = quantity(state, quantity);
    return quantity < rates.length && rates[quantity] != NO_SLOT
        ? value + years * quantity(state, rates[quantity])
        : value;
  }

  /**
   * Fills {@code change} with the parameters' changes in their slots, and with the latent errors'.
   */
  double[] changeOf(double[] step, long time, double[] change) {
    double years = yearsTo(time);
    for (int slot = 1; slot < size; slot++) {
      change[slot] =
          slot >= firstLatent
              ? step[slot]
              : slot <= rates.length ? quantityAfter(step, slot - 1, years) : 0;
    }
    return change;
  }

  /**
   * Sets all but the visit's slot from a value and its slopes by the parameters. Latent errors get
   * 0.
   */
  void setRow(double[] row, boolean[] exact, double[] valueAndSlopes, double years) {
    boolean hasShared = firstLatent > 1 + quantities;
    for (int slot = hasShared ? 1 : firstLatent; slot < size; slot++) {
      row[slot] = 0;
    }
    for (int i = 0; i < rates.length; i++) {
      double slope = valueAndSlopes[1 + i];
      if (hasShared) {
        load(row, exact, i, slope, years);
        continue;
      }
      row[slotOf(i)] = exact[i] ? 0 : slope;
      if (rates[i] != NO_SLOT) {
        row[slotOf(rates[i])] = exact[rates[i]] ? 0 : slope * years;
      }
    }
  }

  /** Adds {@code factor} times a quantity's derivatives by the slots that are not exact. */
  void load(double[] row, boolean[] exact, int quantity, double factor, double years) {
    if (!exact[quantity]) {
      row[slotOf(quantity)] += factor;
    }
    double[] shared = sharing[quantity];
    for (int j = 0; j < shared.length; j++) {
      row[1 + quantities + j] += factor * shared[j];
    }
    if (quantity < rates.length && rates[quantity] != NO_SLOT) {
      load(row, exact, rates[quantity], factor * years, 0);
    }
  }
}
