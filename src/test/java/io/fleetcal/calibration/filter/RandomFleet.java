package io.fleetcal.calibration.filter;

import io.fleetcal.Harness;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** A small fleet with a random mix of priors, dynamics and certificates, as plain numbers. */
public final class RandomFleet {
  public static final LocalDate DAY_ZERO = LocalDate.of(2020, 1, 1);
  public static final int AS_OF = 1500;
  public static final List<String> QUANTITIES = List.of("a", "b", "c", "a.drift", "y");
  static final double NOISE = 0.01;

  /** The variables are a, b, c, the reference and the ambient. */
  public enum Equation {
    LINEAR(
        "reference + a + b*ambient + c*ambient^2",
        v -> v[3] + v[0] + v[1] * v[4] + v[2] * v[4] * v[4]),
    BILINEAR("reference*(1 + b) + a + c*ambient", v -> v[3] * (1 + v[1]) + v[0] + v[2] * v[4]),
    NONLINEAR(
        "a + (2 + 5*b)*exp((0.3 + 3*c)*reference)",
        v -> v[0] + (2 + 5 * v[1]) * Math.exp((0.3 + 3 * v[2]) * v[3]));

    final String text;
    final ToDoubleFunction<double[]> function;

    Equation(String text, ToDoubleFunction<double[]> function) {
      this.text = text;
      this.function = function;
    }
  }

  /** An infinite u is flat, and an infinite jump forgets. */
  record Setting(double u, double walk, double jump) {}

  /** A certificate, valid from a day on. */
  record Paper(
      String standard,
      int day,
      double u,
      double uRel,
      double correction,
      double drift,
      double uDrift,
      double uTraceable) {}

  /** One record. Its paper is a place among the papers, or -1. */
  public record Reading(
      int instrument,
      int day,
      boolean adjusted,
      int paper,
      double reference,
      double ambient,
      double value) {}

  final Equation equation;
  final Setting[] settings = new Setting[3];
  final double correlation;
  final double driftU;
  final double reproducibility;
  final List<Paper> papers = new ArrayList<>();
  public final List<Reading> readings = new ArrayList<>();
  public final int instruments = 3;

  public RandomFleet(long seed, Equation equation) {
    Random random = new Random(seed * 7919);
    this.equation = equation;
    double flat = Double.POSITIVE_INFINITY;
    settings[0] =
        new Setting(pick(random, 0.1, flat, 0), pick(random, 0, 0.02), pick(random, flat, 0.05, 0));
    settings[1] = new Setting(0.03, pick(random, 0, 0.005), pick(random, flat, 0.01, 0));
    settings[2] =
        new Setting(pick(random, 0.02, 0.02, 0), pick(random, 0, 0, 0.002), pick(random, 0.004, 0));
    correlation = pick(random, 0, -0.4, 1);
    driftU = pick(random, 0.02, 0);
    reproducibility = pick(random, 0, 0.008);
    papers.add(
        new Paper(
            "S0",
            0,
            0.02,
            pick(random, 0, 0.004),
            0.01,
            0.003,
            pick(random, 0, 0.01),
            pick(random, 0, 0.012, 0.02)));
    papers.add(new Paper("S0", 700, 0.015, 0.003, -0.01, 0, 0, pick(random, 0.01, 0.015)));
    papers.add(new Paper("S1", 0, pick(random, 0.03, 0), 0, 0, 0, 0, 0));
    for (int instrument = 0; instrument < instruments; instrument++) {
      double[] truth = {
        0.05 * random.nextGaussian(),
        0.03 * random.nextGaussian(),
        settings[2].u * random.nextGaussian(),
        0,
        0
      };
      int day = 0;
      for (int visit = 0; visit < 5; visit++) {
        day += 1 + random.nextInt(280);
        visit(random, instrument, day, false, visit == 0 ? 4 : 1 + random.nextInt(3), truth);
        if (random.nextInt(5) == 0) {
          visit(random, instrument, day, true, 4, truth);
        }
      }
    }
  }

  private void visit(
      Random random, int instrument, int day, boolean adjusted, int count, double[] truth) {
    for (int i = 0; i < count; i++) {
      int paper = (int) pick(random, day < 700 ? 0 : 1, day < 700 ? 0 : 1, 2, -1);
      truth[3] = 4 * random.nextDouble() - 1;
      truth[4] = 4 * random.nextDouble() - 2;
      double value = equation.function.applyAsDouble(truth) + 1.5 * NOISE * random.nextGaussian();
      readings.add(new Reading(instrument, day, adjusted, paper, truth[3], truth[4], value));
    }
  }

  private static double pick(Random random, double... choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** The job, over the files that {@link #write} makes. */
  public String job() {
    return """
        records: records
        instruments: instruments.csv
        standards: standards.csv
        output: out
        as_of: %s
        types:
          device:
            equation: %s
            parameters:
              a: {%s, drift: {value: 0.004, u: %s}}
              b: {%s}
              c: {%s}
            correlations: [[b, c, %s]]
            noise: %s
            reproducibility: %s
            method: gum
            outputs:
              y: {equation: a + 2*b - c, limits: [-0.2, 0.2]}
        """
        .formatted(
            DAY_ZERO.plusDays(AS_OF),
            equation.text,
            spelled(0),
            driftU,
            spelled(1),
            spelled(2),
            correlation,
            NOISE,
            reproducibility);
  }

  private String spelled(int parameter) {
    Setting it = settings[parameter];
    return (Double.isInfinite(it.u) ? "dist: flat" : "value: 0, u: " + it.u)
        + ", walk: "
        + it.walk
        + (Double.isInfinite(it.jump) ? "" : ", jump: " + it.jump);
  }

  /** Writes the job and all tables but the records, and gives the job file. */
  public Path write(Path folder) {
    Harness.write(
        folder.resolve("instruments.csv"),
        "instrument_id,group,time\nI0,g,2020-01-01\nI1,g,2020-01-01\nI2,g,2020-01-01\n");
    Harness.write(
        folder.resolve("standards.csv"),
        papers.stream()
            .map(
                it ->
                    "%s,%s,%s,%s,%s,%s,%s,lab,%s\n"
                        .formatted(
                            it.standard,
                            DAY_ZERO.plusDays(it.day),
                            it.u,
                            it.uRel,
                            it.correction,
                            it.drift,
                            it.uDrift,
                            it.uTraceable))
            .collect(
                Collectors.joining(
                    "",
                    "standard_id,valid_from,u,u_rel,correction,drift,u_drift,traceable_to,u_traceable\n",
                    "")));
    return Harness.write(folder.resolve("job.yaml"), job());
  }

  /** Some readings as a CSV file; each has its place as its record_id. */
  public String csv(List<Reading> some) {
    return some.stream()
        .map(
            it ->
                "I%d,%s,%s,%s,%s,%s,%s,%d\n"
                    .formatted(
                        it.instrument,
                        DAY_ZERO.plusDays(it.day),
                        it.adjusted,
                        it.paper < 0 ? "" : papers.get(it.paper).standard,
                        it.reference,
                        it.ambient,
                        it.value,
                        readings.indexOf(it)))
        .collect(
            Collectors.joining(
                "",
                "instrument_id,time,adjusted,standard_id,reference,ambient,reading,record_id\n",
                ""));
  }
}
