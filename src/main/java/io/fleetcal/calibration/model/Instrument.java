package io.fleetcal.calibration.model;

import io.fleetcal.InputException;
import io.fleetcal.calibration.model.InstrumentType.Parameter;
import io.fleetcal.conformity.Limits;
import io.fleetcal.distribution.Columns;
import io.fleetcal.distribution.Correlations;
import io.fleetcal.distribution.Quantity;
import io.fleetcal.distribution.QuantitySpec;
import io.fleetcal.equation.Outputs;
import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.Vectors;
import io.fleetcal.numeric.linear.Dense;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.util.FastMath;

/** One instrument: its type's settings, as its own row resolves them. */
public final class Instrument {
  private final String id;
  private final CompiledType model;
  private final long time;
  private final Columns row;
  private final double[] columns;
  private final List<Quantity> priors = new ArrayList<>();
  private final double[] start;
  private final double[] ownU;
  private final double[] walks;
  private final double[] jumps;
  private final double[] shocks;
  private final double shockRate;
  private final double blunderRate;
  private final boolean hasShocks;
  private final double[] outputColumns;
  private final Limits[] limits;
  private final int[] limitedOutputs;
  private final int[] shaped;
  private double[][] sharedPrior;
  private double[] sharedU = new double[0];
  private double[][] correlatedPrior = new double[0][];

  /**
   * Throws {@link Unsolvable} if the row leaves a setting undefined or impossible.
   *
   * @param time when the priors held; {@link Times#NONE} for its first visit
   */
  public Instrument(String id, CompiledType model, long time, Columns row) {
    this.id = id;
    this.model = model;
    this.time = time;
    this.row = row;
    columns = new double[model.columns().size()];
    Arrays.setAll(columns, i -> row.number(model.columns().get(i)));
    List<Parameter> parameters = model.type().parameters();
    walks = new double[parameters.size()];
    jumps = new double[parameters.size()];
    shocks = new double[parameters.size()];
    shockRate = sd(model.type().name(), "shock_rate", model.type().shockRate());
    double statedRate = sd(model.type().name(), "blunder_rate", model.type().blunderRate());
    if (statedRate >= InstrumentType.MAX_BLUNDER_RATE) {
      throw new Unsolvable(
          "its blunder_rate is %s; it is a chance, and must be under 0.5".formatted(statedRate));
    }
    blunderRate = model.type().blunder().isZero() ? 0 : statedRate;
    for (int i = 0; i < walks.length; i++) {
      Parameter parameter = parameters.get(i);
      shocks[i] = sd(parameter.name(), "shock", parameter.shock());
      Expression jump = parameter.jump();
      walks[i] = sd(parameter.name(), "walk", parameter.walk());
      jumps[i] = jump == null ? Double.POSITIVE_INFINITY : sd(parameter.name(), "jump", jump);
    }
    hasShocks = shockRate > 0 && !Vectors.isZero(shocks);
    for (QuantitySpec prior : model.priors()) {
      try {
        priors.add(prior.resolve(row));
      } catch (InputException e) {
        throw new Unsolvable(
            "the prior of '" + model.quantities().get(priors.size()) + "': " + e.getMessage());
      }
    }
    Outputs outputs = model.type().outputs();
    outputColumns = new double[outputs.columns().size()];
    Arrays.setAll(outputColumns, i -> row.number(outputs.columns().get(i)));
    limits = new Limits[outputs.size()];
    try {
      Arrays.setAll(limits, i -> outputs.get(i).limits(row));
    } catch (InputException e) {
      throw new Unsolvable(e.getMessage());
    }
    start = new double[priors.size()];
    ownU = new double[priors.size()];
    Arrays.setAll(start, i -> priors.get(i).estimate());
    Arrays.setAll(ownU, i -> priors.get(i).u());
    sharedPrior = Dense.matrix(priors.size(), 0);
    if (!model.type().correlations().isEmpty()) {
      correlate();
    }
    limitedOutputs = placesWhere(limits.length, this::hasLimits);
    shaped = placesWhere(start.length, i -> ownU[i] > 0 && !priors.get(i).isNormalOrUnbounded());
    if (shaped.length > 0) {
      keepFirstValues();
    }
    if (model.nonlinearUnknowns().length > 0
        && placesWhere(start.length, i -> priors.get(i).isFlat()).length > 0) {
      leaveZero();
    }
  }

  /** Streams would cost more than all else that makes an instrument. */
  private static int[] placesWhere(int count, IntPredicate test) {
    int[] places = new int[count];
    int found = 0;
    for (int i = 0; i < count; i++) {
      if (test.test(i)) {
        places[found++] = i;
      }
    }
    return Arrays.copyOf(places, found);
  }

  /**
   * A shaped prior moves to a slot that nothing changes; the quantity's own slot takes the changes.
   */
  private void keepFirstValues() {
    int first = sharedU.length;
    sharedU = Arrays.copyOf(sharedU, first + shaped.length);
    Arrays.setAll(sharedPrior, i -> Arrays.copyOf(sharedPrior[i], sharedU.length));
    for (int j = 0; j < shaped.length; j++) {
      sharedPrior[shaped[j]][first + j] = 1;
      sharedU[first + j] = ownU[shaped[j]];
      ownU[shaped[j]] = 0;
    }
  }

  /** A flat parameter starts at 0, which is no use to a divisor or a factor. Those start at 1. */
  private void leaveZero() {
    double[] all = start.clone();
    int slopes = model.slopesAt(start);
    for (int i = 0; i < walks.length && slopes < walks.length; i++) {
      if (priors.get(i).isFlat() && start[i] == 0) {
        all[i] = 1;
        start[i] = 1;
        int moved = model.slopesAt(start);
        start[i] = moved > slopes ? 1 : 0;
        slopes = Math.max(slopes, moved);
      }
    }
    if (slopes < walks.length && model.slopesAt(all) > slopes) {
      System.arraycopy(all, 0, start, 0, start.length);
    }
  }

  private double sd(String parameter, String key, Expression expression) {
    double sd = expression.evaluate(row::number);
    if (!(sd >= 0 && Double.isFinite(sd))) {
      throw new Unsolvable(
          "the %s of '%s' is %s; fill in the instrument's columns so that %s is 0 or more"
              .formatted(key, parameter, Double.isNaN(sd) ? "undefined" : sd, expression));
    }
    return sd;
  }

  /** A regular prior enters as rows that whiten it; a singular one as fewer unit normals. */
  private void correlate() {
    double[][] all = correlationMatrix();
    int[] members =
        placesWhere(
            all.length, i -> ownU[i] > 0 && Arrays.stream(all[i]).filter(r -> r != 0).count() > 1);
    if (members.length == 0) {
      return;
    }
    double[][] block = new double[members.length][members.length];
    for (int i = 0; i < members.length; i++) {
      for (int j = 0; j < members.length; j++) {
        block[i][j] = all[members[i]][members[j]];
      }
    }
    double[][] factor = Correlations.factor(block);
    int rank = factor[0].length;
    if (rank < members.length) {
      sharedPrior = new double[all.length][rank];
      sharedU = new double[rank];
      Arrays.fill(sharedU, 1);
      for (int i = 0; i < members.length; i++) {
        for (int j = 0; j < rank; j++) {
          sharedPrior[members[i]][j] = ownU[members[i]] * factor[i][j];
        }
        ownU[members[i]] = 0;
      }
      return;
    }
    double[][] inverse =
        new LUDecomposition(new Array2DRowRealMatrix(factor, false), 0)
            .getSolver()
            .getInverse()
            .getData();
    correlatedPrior = new double[rank][all.length];
    for (int j = 0; j < rank; j++) {
      for (int i = 0; i < rank; i++) {
        correlatedPrior[i][members[j]] = inverse[i][j] / ownU[members[j]];
      }
      ownU[members[j]] = Double.POSITIVE_INFINITY;
    }
  }

  /** The priors' correlations, over all quantities. */
  public double[][] correlationMatrix() {
    try {
      return model.type().correlations().matrix(model.quantities(), row);
    } catch (InputException e) {
      throw new Unsolvable(e.getMessage());
    }
  }

  public String id() {
    return id;
  }

  public CompiledType model() {
    return model;
  }

  public long time() {
    return time;
  }

  /** Its values of the columns that the outputs use. */
  double[] outputColumns() {
    return outputColumns;
  }

  public boolean hasLimits(int output) {
    return limits[output].binds();
  }

  /** An output's lower and upper limit, infinite where there is none. */
  public Limits limits(int output) {
    return limits[output];
  }

  /** Its own values of the type's columns, for records that lack them. */
  public double[] columns() {
    return columns;
  }

  /** In the order of the model's quantities. */
  public List<Quantity> priors() {
    return priors;
  }

  /** The priors' means, or where the search starts. */
  public double[] start() {
    return start;
  }

  /** The sd of a quantity's slot before {@link #correlatedPrior} is added. */
  public double ownU(int quantity) {
    return ownU[quantity];
  }

  /** Combinations of the quantities that are independent unit normals. */
  public double[][] correlatedPrior() {
    return correlatedPrior;
  }

  public boolean isCorrelated(int quantity) {
    return Arrays.stream(correlatedPrior).anyMatch(row -> row[quantity] != 0);
  }

  /** The quantities whose priors are neither normal nor flat without bounds, in order. */
  public int[] shaped() {
    return shaped;
  }

  /** The outputs that have limits. */
  public int[] limitedOutputs() {
    return limitedOutputs;
  }

  /** The prior sd of each of the slots of {@link #sharedPrior}. */
  public double[] sharedU() {
    return sharedU;
  }

  /**
   * For each quantity, its slope by each shared slot: the unit normals behind a singular prior, and
   * then the first values of the {@link #shaped} quantities.
   */
  public double[][] sharedPrior() {
    return sharedPrior;
  }

  public double[] walks() {
    return walks;
  }

  /** Infinite where the value is forgotten. */
  public double[] jumps() {
    return jumps;
  }

  /** The sd of each parameter's change at a shock. */
  public double[] shocks() {
    return shocks;
  }

  /** The chance of a shock in this time: 1 − exp(−rate·t). At most one counts. */
  public double shockProbability(double years) {
    return hasShocks() && years > 0 ? -FastMath.expm1(-shockRate * years) : 0;
  }

  public boolean hasShocks() {
    return hasShocks;
  }

  public double blunderRate() {
    return blunderRate;
  }

  /** Whether shocks or blunders make its posterior a mixture. */
  public boolean hasMixture() {
    return hasShocks() || blunderRate() > 0;
  }
}
