package io.fleetcal.report;

import io.fleetcal.report.data.Fields;
import java.util.Locale;
import org.apache.spark.sql.Row;

/** How a row of {@code visits} is marked. The last three are conflicts. */
enum VisitKind {
  VISIT("after a visit"),
  ADJUSTED("adjusted"),
  SHOCK("likely shock"),
  BLUNDER("likely mistyped"),
  CONFLICT("conflict");

  /** More likely than not. */
  private static final double LIKELY = 0.5;

  private final String label;

  VisitKind(String label) {
    this.label = label;
  }

  /** Where both are likely, the shock is marked, since it lasts. */
  static VisitKind of(Row visit) {
    if (!Fields.isTrue(visit, "conflict")) {
      return Fields.isTrue(visit, "adjusted") ? ADJUSTED : VISIT;
    }
    if (Fields.number(visit, "p_shock") > LIKELY) {
      return SHOCK;
    }
    return Fields.number(visit, "p_blunder") > LIKELY ? BLUNDER : CONFLICT;
  }

  String label() {
    return label;
  }

  /** Its class in the style sheet. */
  String style() {
    return name().toLowerCase(Locale.ROOT);
  }
}
