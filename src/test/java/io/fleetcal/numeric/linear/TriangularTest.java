package io.fleetcal.numeric.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.apache.commons.math3.linear.CholeskyDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The factor and the four substitutions, against Commons Math's dense algebra. */
class TriangularTest {
  private static final Offset<Double> ROUNDING = within(1e-11);

  @ParameterizedTest
  @ValueSource(ints = {1, 5, 70})
  void agreesWithDenseAlgebra(int n) {
    Random random = new Random(n);
    RealMatrix any = MatrixUtils.createRealMatrix(n, n);
    for (int i = 0; i < n; i++) {
      any.setRow(i, random.doubles(n, -1, 1).toArray());
    }
    RealMatrix matrix = any.multiply(any.transpose()).add(MatrixUtils.createRealIdentityMatrix(n));
    RealMatrix l = new CholeskyDecomposition(matrix).getL();
    RealMatrix u = l.transpose();
    double[] x = random.doubles(n, -1, 1).toArray();

    assertThat(Substitution.lower(l.getData(), l.operate(x))).containsExactly(x, ROUNDING);
    assertThat(Substitution.lowerTransposed(l.getData(), u.operate(x)))
        .containsExactly(x, ROUNDING);
    assertThat(Substitution.upper(u.getData(), u.operate(x))).containsExactly(x, ROUNDING);
    assertThat(Substitution.upperTransposed(u.getData(), l.operate(x)))
        .containsExactly(x, ROUNDING);

    double[][] factor = matrix.getData();
    assertThat(LowerTriangular.cholesky(factor)).isPositive();
    double[] b = matrix.operate(x);
    LowerTriangular.solve(factor, b);
    assertThat(b).containsExactly(x, ROUNDING);
  }

  @Test
  void leavesAnUndeterminedUnknownAtZero() {
    double[][] singular = {{4}, {2, 1}};
    assertThat(LowerTriangular.cholesky(singular)).isZero();
    double[] b = {8, 4};
    LowerTriangular.solve(singular, b);
    assertThat(b).containsExactly(2, 0);
  }
}
