package io.fleetcal.report.html;

import io.fleetcal.numeric.Rounding;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.DoubleStream;

/** The range of one axis of a chart, with ticks at round values. */
public record Axis(String title, double low, double high, boolean isLog, List<Tick> ticks) {

  /** The share of the range that is left free at each end. */
  private static final double MARGIN = 0.06;

  /** The characters that fit in a chart's left margin. */
  private static final int MAX_LABEL = 9;

  private static final int MAX_DATE_TICKS = 8;

  public record Tick(double value, String label) {}

  /** An axis that holds all the finite values, with a margin. */
  public static Axis around(String title, DoubleStream values) {
    DoubleSummaryStatistics range = values.filter(Double::isFinite).summaryStatistics();
    if (range.getCount() == 0) {
      return linear(title, 0, 1);
    }
    double span = range.getMax() - range.getMin();
    double margin = span > 0 ? MARGIN * span : Math.abs(range.getMax()) * MARGIN;
    margin = margin > 0 ? Math.max(margin, 4 * Math.ulp(range.getMax())) : 1;
    return linear(title, range.getMin() - margin, range.getMax() + margin);
  }

  public static Axis linear(String title, double low, double high) {
    BigDecimal step = step((high - low) / 6.5);
    List<BigDecimal> values = new ArrayList<>();
    BigDecimal value = BigDecimal.valueOf(Math.ceil(low / step.doubleValue())).multiply(step);
    for (; value.doubleValue() <= high && values.size() < 12; value = value.add(step)) {
      values.add(value);
    }
    // 10 MHz with ticks a microhertz apart: the common part goes into the title.
    boolean isLong = values.stream().anyMatch(v -> label(v, step).length() > MAX_LABEL);
    BigDecimal base = isLong ? roundest(values) : BigDecimal.ZERO;
    List<Tick> ticks =
        values.stream().map(v -> new Tick(v.doubleValue(), label(v.subtract(base), step))).toList();
    String shift = base.signum() > 0 ? " − " : " + ";
    String full =
        base.signum() == 0
            ? title
            : title + shift + Rounding.significant(base.abs().doubleValue(), 17);
    return new Axis(full, low, high, false, ticks);
  }

  public static Axis withTicks(double low, double high, List<Tick> ticks) {
    return new Axis("", low, high, false, ticks);
  }

  /** An axis from 0 for counts, whose ticks are whole. */
  public static Axis counts(String title, double most) {
    return linear(title, 0, Math.max(5, most * 1.12));
  }

  public static Axis log(String title, double low, double high) {
    int first = (int) Math.floor(Math.log10(low) + 1e-9);
    int last = Math.max(first + 1, (int) Math.ceil(Math.log10(high) - 1e-9));
    List<Tick> ticks = new ArrayList<>();
    for (int e = first; e <= last; e += 1 + (last - first) / 8) {
      ticks.add(new Tick(Math.pow(10, e), Rounding.significant(Math.pow(10, e), 1)));
    }
    return new Axis(title, Math.pow(10, first - 0.05), Math.pow(10, last + 0.05), true, ticks);
  }

  /** An axis of days since 1970. */
  public static Axis dates(double first, double last) {
    double margin = Math.max(1, 0.03 * (last - first));
    double low = first - margin;
    double high = last + margin;
    LocalDate start = LocalDate.ofEpochDay((long) Math.ceil(low));
    List<Tick> ticks = new ArrayList<>();
    if (high - low < 70) {
      long step = 1 + (long) (high - low) / 4;
      for (LocalDate day = start; day.toEpochDay() <= high; day = day.plusDays(step)) {
        ticks.add(new Tick((double) day.toEpochDay(), day.toString()));
      }
      return withTicks(low, high, ticks);
    }
    double monthsPerTick = (high - low) / 30.4 / MAX_DATE_TICKS;
    long months =
        monthsPerTick <= 1
            ? 1
            : monthsPerTick <= 3
                ? 3
                : monthsPerTick <= 6 ? 6 : 12 * (long) Math.ceil(monthsPerTick / 12);
    for (LocalDate day = start.withDayOfYear(1);
        day.toEpochDay() <= high;
        day = day.plusMonths(months)) {
      if (day.toEpochDay() >= low) {
        ticks.add(
            new Tick((double) day.toEpochDay(), day.toString().substring(0, months < 12 ? 7 : 4)));
      }
    }
    return withTicks(low, high, ticks);
  }

  /** Where a value lies, from 0 to 1; what is outside lies on the edge. */
  public double share(double value) {
    double share =
        isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
    return Math.max(0, Math.min(1, share));
  }

  boolean contains(double value) {
    return value >= low && value <= high;
  }

  private static BigDecimal step(double least) {
    int exponent = (int) Math.floor(Math.log10(least));
    double mantissa = least / Math.pow(10, exponent);
    int round = mantissa <= 1.2 ? 1 : mantissa <= 2.4 ? 2 : mantissa <= 6 ? 5 : 10;
    return BigDecimal.valueOf(round).scaleByPowerOfTen(exponent);
  }

  private static BigDecimal roundest(List<BigDecimal> values) {
    BigDecimal best = values.get(0);
    for (BigDecimal value : values) {
      if (value.signum() == 0) {
        return value;
      }
      if (value.stripTrailingZeros().scale() < best.stripTrailingZeros().scale()) {
        best = value;
      }
    }
    return best;
  }

  private static String label(BigDecimal value, BigDecimal step) {
    BigDecimal shortest = value.stripTrailingZeros();
    if (value.signum() != 0 && (step.doubleValue() < 1e-4 || step.doubleValue() >= 1e7)) {
      int exponent = shortest.precision() - shortest.scale() - 1;
      if (exponent < -3 || exponent > 6) {
        return shortest.scaleByPowerOfTen(-exponent).toPlainString() + "e" + exponent;
      }
    }
    return shortest.toPlainString();
  }
}
