package io.fleetcal.calibration.tuning;

import io.fleetcal.expression.Expression;
import org.jspecify.annotations.Nullable;

/**
 * One number of a type that is to be estimated.
 *
 * @param parameter its parameter's place in the type, or {@link #OF_TYPE}
 * @param shape the expression over columns that is stated for it, of which a factor is estimated;
 *     null for a number
 * @param stated the number, 1 for a factor, or NaN if the job has none. No estimate depends on it.
 */
public record Setting(
    String name, Kind kind, int parameter, @Nullable Expression shape, double stated) {
  public static final int OF_TYPE = -1;

  /** What sort of number a setting is. */
  public enum Form {
    SD,
    RATE,
    MEAN
  }

  /** Which setting it is. */
  public enum Kind {
    NOISE("noise", Form.SD),
    REPRODUCIBILITY("reproducibility", Form.SD),
    SHOCK_RATE("shock_rate", Form.RATE),
    BLUNDER_RATE("blunder_rate", Form.RATE),
    BLUNDER("blunder", Form.SD),
    VALUE("value", Form.MEAN),
    U("u", Form.SD),
    U_REL("u_rel", Form.SD),
    WALK("walk", Form.SD),
    DRIFT_VALUE("drift.value", Form.MEAN),
    DRIFT_U("drift.u", Form.SD),
    SHOCK("shock", Form.SD),
    JUMP("jump", Form.SD);

    private final String key;
    private final Form form;

    Kind(String key, Form form) {
      this.key = key;
      this.form = form;
    }

    /** Its path in the job file, under the type or under the parameter. */
    public String key() {
      return key;
    }

    public Form form() {
      return form;
    }

    /** Whether it is the rate or the size of shocks or blunders. */
    public boolean isOfEvents() {
      return form == Form.RATE || isEventSize();
    }

    /** Whether it is the size of a rare event. */
    boolean isEventSize() {
      return this == SHOCK || this == BLUNDER;
    }
  }
}
