package io.fleetcal.calibration.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fleetcal.InputException;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.Connections;
import io.fleetcal.calibration.standards.FleetEquations;
import io.fleetcal.calibration.standards.LatentPosterior;
import io.fleetcal.calibration.standards.Standards;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FleetEquationsTest {
  private static int latent(int place) {
    return place * Certificate.LATENTS + Certificate.OWN;
  }

  private static FleetEquations chain(int length) {
    Connections connections = new Connections();
    for (int i = length - 1; i > 0; i--) {
      Connections link = new Connections();
      link.accept(new int[] {latent(i), latent(i - 1)});
      connections.combine(link);
    }
    return new FleetEquations(
        new Standards(
            IntStream.range(0, length).mapToObj(i -> Bench.certificate("S" + i, 1)).toList(),
            List.of()),
        connections);
  }

  @Test
  void solvesAsShermanAndMorrisonSay() {
    // The inverse of I + 1 1' is I - 1 1'/(n + 1).
    int n = 300;
    FleetEquations equations = chain(n);
    for (int a = 0; a < n; a++) {
      equations.addInformationVector(latent(a), a == 7 ? 1 : 0);
      for (int b = 0; b <= a; b++) {
        equations.addInformation(latent(a), latent(b), 1);
      }
    }
    LatentPosterior solved = equations.solve();
    for (int a = 0; a < n; a++) {
      assertThat(solved.mean(latent(a))).isCloseTo((a == 7 ? 1 : 0) - 1.0 / (n + 1), within(1e-12));
      for (int b = 0; b < n; b += 13) {
        assertThat(solved.covariance(latent(a), latent(b)))
            .isCloseTo((a == b ? 1 : 0) - 1.0 / (n + 1), within(1e-12));
      }
    }
  }

  @Test
  void refusesMoreConnectedErrorsThanItsLimit() {
    assertThatThrownBy(() -> chain(5001))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("up to 5000", "5001", "'S0'", "learning: instrument");
  }
}
