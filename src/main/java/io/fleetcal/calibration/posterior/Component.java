package io.fleetcal.calibration.posterior;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Posterior;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.NormalTable;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.LowerTriangular;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * One term of a {@link MixturePosterior}: a Gaussian with the term's mean and covariance, and the
 * shapes by which stated priors make it differ from that Gaussian.
 */
public final class Component {
  private final double weight;
  private final Posterior gaussian;
  private final List<PriorShape> shapes;

  Component(double weight, Posterior gaussian, List<PriorShape> shapes) {
    this.weight = weight;
    this.gaussian = gaussian;
    this.shapes = shapes;
  }

  Component(double weight, Posterior gaussian) {
    this(weight, gaussian, List.of());
  }

  public double weight() {
    return weight;
  }

  public Posterior gaussian() {
    return gaussian;
  }

  List<PriorShape> shapes() {
    return shapes;
  }

  /** The same shapes on a Gaussian that has been predicted to a later time. */
  Component with(double share, Posterior predicted) {
    return new Component(weight * share, predicted, shapes);
  }

  /**
   * Turns the Gaussian's unit normals into a draw of this component, by mapping each shaped
   * variable through its quantile function. Several are so joined by a Gaussian copula, and all
   * bounds hold.
   */
  public Consumer<double[]> shaping() {
    double[][] overlaps = new double[shapes.size()][];
    Arrays.setAll(
        overlaps,
        i ->
            shapes.stream()
                .mapToDouble(other -> other.loading(shapes.get(i).direction()))
                .toArray());
    LowerTriangular.cholesky(overlaps);
    double[] moves = new double[shapes.size()];
    return normals -> {
      for (int i = 0; i < moves.length; i++) {
        double z = shapes.get(i).loading(normals);
        moves[i] = shapes.get(i).density().quantile(NormalTable.cdf(z)) - z;
      }
      LowerTriangular.solve(overlaps, moves);
      for (int i = 0; i < moves.length; i++) {
        double[] direction = shapes.get(i).direction();
        Vectors.addScaled(moves[i], direction, normals, direction.length);
      }
    };
  }

  void pack(Packer out) {
    gaussian.pack(out.number(weight));
    out.list(shapes, shape -> shape.pack(out));
  }

  static Component unpack(Unpacker in, Instrument instrument) {
    return new Component(
        in.number(),
        Posterior.unpack(in, instrument.model()),
        in.list(each -> PriorShape.unpack(each, instrument)));
  }
}
