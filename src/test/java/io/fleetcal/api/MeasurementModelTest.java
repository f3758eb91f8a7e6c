package io.fleetcal.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.InputException;
import io.fleetcal.api.Results.Contribution;
import io.fleetcal.api.Results.Estimate;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MeasurementModelTest {
  @Test
  void theExampleInTheDocsRunsWithoutSpark(@TempDir Path folder)
      throws IOException, InterruptedException {
    String page = Files.readString(Path.of("docs/java-api.md"));
    Path source =
        Files.writeString(
            folder.resolve("Power.java"), page.split("```java\n", -1)[1].split("```", -1)[0]);
    String classpath =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(
                entry ->
                    !entry.endsWith(".jar") || entry.matches(".*commons-(math3|rng|numbers).*"))
            .collect(Collectors.joining(File.pathSeparator));
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process process =
        new ProcessBuilder(java, "-Duser.language=en", "-cp", classpath, source.toString())
            .redirectErrorStream(true)
            .start();
    String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(printed).isZero();
    assertThat(page).contains("Power.java\n" + printed.replace("\r", "") + "```");
  }

  @Test
  void givesBudgetsCorrelationsAndImplicitOutputs() {
    MeasurementModel model =
        new MeasurementModel()
            .input(
                "a",
                Knowledge.mean(4)
                    .component("noise", Knowledge.normal(0, 0.003))
                    .component("drift", Knowledge.normal(0, 0.004)))
            .input("b", Knowledge.normal(1, 0.01))
            .correlation("a", "b", 0.5)
            .solve("root", "root^2 = a", -1)
            .output("twice", "2*b");
    Results first = model.gum();
    assertThat(first.get("root").value()).isCloseTo(-2, within(1e-15));
    assertThat(first.get("root").u()).isCloseTo(0.00125, within(1e-15));
    assertThat(first.budget("root"))
        .extracting(Contribution::input)
        .containsExactly("a.noise", "a.drift");
    assertThat(first.correlation("twice", "root")).isCloseTo(-0.5, within(1e-14));
    assertThat(first.isGumValidated("root")).isFalse();

    Results drawn = model.digits(1).adaptiveMonteCarlo(1_000_000);
    assertThat(drawn.correlation("root", "twice")).isCloseTo(-0.5, within(0.01));
    assertThat(drawn.isGumValidated("root")).isTrue();
    assertThat(drawn.draws()).isLessThan(1_000_000);
  }

  @Test
  void refusalsNameTheCause() {
    assertThatThrownBy(() -> new MeasurementModel().input("x", Knowledge.normal(1, -1)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("input 'x': `u` is -1.0");
    MeasurementModel model =
        new MeasurementModel().input("x", Knowledge.normal(1, 1)).output("y", "sqrt(x)");
    assertThatThrownBy(() -> model.monteCarlo(1000))
        .hasMessageContaining("sqrt of a negative number");
    assertThatThrownBy(() -> model.output("z", "w").gum()).hasMessageContaining("unknown name 'w'");
  }

  /**
   * These bits are a record, and say nothing of accuracy. They must not differ between JVMs, and a
   * release that changes them changes what its users' seeds reproduce.
   */
  @Test
  void aSeedGivesTheSameBitsEverywhere() {
    Estimate y =
        new MeasurementModel()
            .input("a", Knowledge.normal(1, 0.1).dof(7))
            .input("b", Knowledge.lognormal(2, 0.5))
            .input("c", Knowledge.arcsine(0, 1))
            .input("d", Knowledge.gamma(1, 0.3))
            .input("e", Knowledge.normal(0.3, 0.2).min(0).max(1))
            .input("f", Knowledge.curvilinear(1, 2, 0.1))
            .correlation("b", "c", 0.5)
            .output(
                "y", "exp(a)*ln(b + 1) + sin(c)*d^e + atan2(e, f) + log10(f) + hypot(a, tanh(d))")
            .monteCarlo(200_000)
            .get("y");
    assertThat(new double[] {y.value(), y.u(), y.low(), y.high()})
        .containsExactly(
            5.034510297662806, 0.8133175919701443, 3.5079787313631963, 6.619776043167518);
  }
}
