package io.fleetcal.propagation;

import io.fleetcal.conformity.Limits;
import io.fleetcal.equation.Output;
import io.fleetcal.equation.Outputs;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A quantity that gets results: an output or, after an {@link Update}, an input.
 *
 * @param place among the inputs or among the outputs
 * @param uses for each input, whether the quantity depends on it
 */
record Reported(String name, boolean isInput, int place, @Nullable String unit, boolean[] uses) {

  static List<Reported> of(Model model, boolean withInputs) {
    List<Reported> all = new ArrayList<>();
    int inputs = model.inputs().size();
    for (int i = 0; withInputs && i < inputs; i++) {
      boolean[] uses = new boolean[inputs];
      uses[i] = true;
      all.add(new Reported(model.names().get(i), true, i, null, uses));
    }
    Outputs outputs = model.outputs();
    for (int o = 0; o < outputs.size(); o++) {
      boolean[] uses = new boolean[inputs];
      for (int i = 0; i < inputs; i++) {
        uses[i] = outputs.dependsOn(o, i);
      }
      Output output = outputs.get(o);
      all.add(new Reported(output.name(), false, o, output.unit(), uses));
    }
    return all;
  }

  /** The least order of the moments that some input of this quantity lacks. */
  double tailOrder(JointInputs knowledge, int row) {
    double order = Double.POSITIVE_INFINITY;
    for (int i = 0; i < uses.length; i++) {
      order = uses[i] ? Math.min(order, knowledge.tailOrder(row, i)) : order;
    }
    return order;
  }

  Limits limits(Measurement row) {
    return isInput ? Limits.NONE : row.limits[place];
  }
}
