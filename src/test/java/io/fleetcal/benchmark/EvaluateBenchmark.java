package io.fleetcal.benchmark;

import io.fleetcal.config.EvaluateSpec;
import io.fleetcal.config.JobFile;
import io.fleetcal.propagation.Engine;
import io.fleetcal.propagation.Evaluation;
import io.fleetcal.propagation.Model;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The kernel of {@code evaluate}, from a row's numbers to its results, on models from job files.
 */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(3)
@Warmup(iterations = 6, time = 1)
@Measurement(iterations = 3, time = 1)
@State(Scope.Thread)
public class EvaluateBenchmark {
  private static final int DRAWS = 1_000_000;
  private static final int ROW_DRAWS = 10_000;

  private Kernel mass;
  private Kernel gaugeBlock;
  private Kernel correlated;
  private Kernel rows;
  private Kernel gum;
  private int row;

  record Kernel(Model model, Engine engine) {
    static Kernel of(Workload workload, String method, int draws) throws IOException {
      return of(workload, method, draws, "random");
    }

    static Kernel of(Workload workload, String method, int draws, String sampling)
        throws IOException {
      Path path = workload.jobFile().toAbsolutePath();
      JobFile file =
          JobFile.parse(Files.readString(path), path.toUri().toString())
              .with(List.of("method"), method)
              .with(List.of("draws"), String.valueOf(draws))
              .with(List.of("sampling"), sampling);
      EvaluateSpec config = EvaluateSpec.read(file);
      return new Kernel(config.model(), new Engine(config.model(), config.options(), null));
    }

    List<Evaluation> evaluate(int row) {
      return engine.evaluate(
          List.of(model.measurement(Integer.toString(row), null, column -> 1 + 1e-6 * row)));
    }
  }

  @Setup
  public void read() throws IOException {
    mass = Kernel.of(Workload.MASS, "both", DRAWS);
    gaugeBlock = Kernel.of(Workload.GAUGE_BLOCK, "both", DRAWS);
    correlated = Kernel.of(Workload.CORRELATED, "both", DRAWS);
    rows = Kernel.of(Workload.ROWS, "both", ROW_DRAWS);
    gum = Kernel.of(Workload.ROWS, "gum", ROW_DRAWS);
  }

  @Benchmark
  @OperationsPerInvocation(DRAWS)
  public List<Evaluation> mass() {
    return mass.evaluate(row++);
  }

  @Benchmark
  @OperationsPerInvocation(DRAWS)
  public List<Evaluation> gaugeBlock() {
    return gaugeBlock.evaluate(row++);
  }

  @Benchmark
  @OperationsPerInvocation(DRAWS)
  public List<Evaluation> correlated() {
    return correlated.evaluate(row++);
  }

  @Benchmark
  @OperationsPerInvocation(ROW_DRAWS)
  public List<Evaluation> rows() {
    return rows.evaluate(row++);
  }

  /** For each row, with its budget. */
  @Benchmark
  public List<Evaluation> gum() {
    return gum.evaluate(row++);
  }
}
