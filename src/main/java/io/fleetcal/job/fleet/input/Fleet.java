package io.fleetcal.job.fleet.input;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.config.FleetSpec;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/**
 * What every task needs to know of the job.
 *
 * @param typeHashes for each type, a hash of its settings
 */
public record Fleet(FleetSpec spec, Laboratory laboratory, Map<String, Long> typeHashes)
    implements Serializable {

  /** The columns that some type takes from a record. */
  public static List<String> recordColumns(FleetSpec spec) {
    TreeSet<String> names = new TreeSet<>();
    spec.types().values().stream().map(InstrumentType::recordColumns).forEach(names::addAll);
    return List.copyOf(names);
  }

  public boolean learnsAsFleet() {
    return spec.learning() == FleetSpec.Learning.FLEET;
  }
}
