package io.fleetcal.distribution;

import java.util.ArrayList;
import java.util.List;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegrator;
import org.apache.commons.math3.analysis.integration.gauss.GaussIntegratorFactory;
import org.apache.commons.math3.util.FastMath;

/**
 * Integrates exp(a z + b z^2) over a range, cut into panels over which the exponent changes little.
 * So a spike at a bound is resolved as well as a bell.
 */
final class Panels {
  /** The fall of the exponent over one panel, which the rule integrates to rounding. */
  private static final double FALL = 0.5;

  /** Panels on each slope; they follow the density down to 1e-24 of its peak. */
  private static final int STEPS = 110;

  private static final GaussIntegrator RULE = new GaussIntegratorFactory().legendre(8);

  private final double a;
  private final double b;
  private final List<Panel> panels = new ArrayList<>();
  private double top = Double.NEGATIVE_INFINITY;

  /** The exponent is monotone from {@code from} to {@code to}. */
  record Panel(double from, double to) {}

  /** The density must fall toward any infinite bound. */
  Panels(double a, double b, double lower, double upper) {
    this.a = a;
    this.b = b;
    double turn = b == 0 ? (a > 0 ? upper : lower) : Math.max(lower, Math.min(upper, -a / (2 * b)));
    if (b > 0) {
      descend(lower, turn);
      descend(upper, turn);
    } else {
      descend(turn, lower);
      descend(turn, upper);
    }
    panels.sort((p, q) -> Double.compare(p.from, q.from));
  }

  private void descend(double peak, double end) {
    if (peak == end) {
      return;
    }
    top = Math.max(top, (a + b * peak) * peak);
    double near = peak;
    for (int i = 1; i <= STEPS && near != end; i++) {
      double far = fallen(peak, end, i * FALL);
      panels.add(new Panel(Math.min(near, far), Math.max(near, far)));
      near = far;
    }
  }

  /** Where, on the way from a point to an end, the exponent has fallen by so much. */
  private double fallen(double from, double end, double fall) {
    double slope = Math.abs(a + 2 * b * from);
    double distance = 2 * fall / (slope + Math.sqrt(slope * slope - 4 * b * fall));
    return distance < Math.abs(end - from) ? from + Math.copySign(distance, end - from) : end;
  }

  /** The mass from a point of a far tail out to its end, which the panels may not reach. */
  double tailMass(double from, double end) {
    double mass = 0;
    double near = from;
    for (int fall = 4; fall <= 32 && near != end; fall += 4) {
      double far = fallen(from, end, fall);
      mass += mass(Math.min(near, far), Math.max(near, far));
      near = far;
    }
    return mass;
  }

  List<Panel> panels() {
    return panels;
  }

  /** Where the exponent is least, if it curves upward; else NaN. */
  double trough() {
    return b > 0 ? -a / (2 * b) : Double.NaN;
  }

  /** The exponent, less its largest value. */
  double exponent(double z) {
    return (a + b * z) * z - top;
  }

  double mass(double from, double to) {
    double[] sums = new double[5];
    add(from, to, sums);
    return sums[0];
  }

  /** The mass, then the means of z to z^4. */
  double[] moments() {
    double[] sums = new double[5];
    for (Panel panel : panels) {
      add(panel.from, panel.to, sums);
    }
    for (int k = 1; k < sums.length; k++) {
      sums[k] /= sums[0];
    }
    return sums;
  }

  private void add(double from, double to, double[] sums) {
    double half = (to - from) / 2;
    for (int i = 0; i < RULE.getNumberOfPoints(); i++) {
      double z = from + half * (1 + RULE.getPoint(i));
      double weight = half * RULE.getWeight(i) * FastMath.exp(exponent(z));
      for (int k = 0; k < sums.length; k++, weight *= z) {
        sums[k] += weight;
      }
    }
  }
}
