package io.fleetcal.job.fleet.input;

import io.fleetcal.InputException;
import io.fleetcal.calibration.records.CalibrationRecord.Fault;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.distribution.Columns;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One row of {@code instruments}.
 *
 * @param time {@link Times#NONE} if absent
 * @param values the columns that its type uses and that it has; a number is a list of one
 */
public record InstrumentRow(
    @Nullable String type,
    long time,
    @Nullable String group,
    Map<String, double[]> values,
    @Nullable Fault fault)
    implements Columns {

  /** For a job with no {@code instruments}. */
  static final InstrumentRow IMPLIED = new InstrumentRow(null, Times.NONE, null, Map.of(), null);

  @Override
  public double number(String name) {
    double[] value = values.get(name);
    return value == null || value.length != 1 ? Double.NaN : value[0];
  }

  @Override
  public boolean isEmpty(String name) {
    return !values.containsKey(name);
  }

  @Override
  public double[] list(String name) {
    double[] list = values.get(name);
    if (list == null) {
      throw new InputException("the instrument's column '" + name + "' is empty. Fill it in.");
    }
    return list;
  }

  /** What the posterior depends on; the group is no part of that. */
  Packer packSettings(Packer out) {
    out.text(type).whole(time).count(values.size());
    values.forEach((name, value) -> out.text(name).numbers(value));
    return out.text(fault == null ? null : fault.reason());
  }

  public Packer pack(Packer out) {
    packSettings(out).text(group);
    return fault == null ? out : out.text(fault.message()).text(fault.row());
  }

  public static InstrumentRow unpack(Unpacker in) {
    String type = in.optionalText();
    long time = in.whole();
    Map<String, double[]> values = in.map(Unpacker::numbers);
    String reason = in.optionalText();
    String group = in.optionalText();
    return new InstrumentRow(
        type, time, group, values, reason == null ? null : new Fault(reason, in.text(), in.text()));
  }

  String json(@Nullable String id) {
    if (fault != null) {
      return fault.row();
    }
    List<String> names = new ArrayList<>(List.of("instrument_id", "type", "time", "group"));
    List<@Nullable Object> cells =
        new ArrayList<>(
            Arrays.asList(id, type, time == Times.NONE ? null : Times.instant(time), group));
    values.forEach(
        (name, value) -> {
          names.add(name);
          cells.add(value.length == 1 ? (Object) value[0] : value);
        });
    return Rejects.json(names, cells);
  }
}
