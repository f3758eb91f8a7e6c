package io.fleetcal.job.fleet.input;

import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.codec.Packer;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.job.fleet.RunCounts;
import io.fleetcal.job.fleet.RunCounts.Total;
import io.fleetcal.lake.table.Rejects;
import io.fleetcal.lake.table.Sink;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What the table {@code instruments} says of one id.
 *
 * @param row null if there is none that can be used
 * @param flaw why its rows are rejected, if they are
 */
public record Registration(@Nullable InstrumentRow row, @Nullable Rejection flaw) {

  public static Registration of(FleetSpec spec, @Nullable String id, List<InstrumentRow> rows) {
    if (rows.isEmpty()) {
      return new Registration(
          id != null && spec.instruments() == null ? InstrumentRow.IMPLIED : null, null);
    }
    Rejection flaw = id == null ? Rejection.ofMissing("instrument_id") : flaw(spec, rows);
    return new Registration(flaw == null ? rows.get(0) : null, flaw);
  }

  private static @Nullable Rejection flaw(FleetSpec spec, List<InstrumentRow> rows) {
    InstrumentRow first = rows.get(0);
    for (InstrumentRow other : rows.subList(1, rows.size())) {
      if (!Objects.equals(first.group(), other.group())
          || !Arrays.equals(
              first.packSettings(new Packer()).take(), other.packSettings(new Packer()).take())) {
        return new Rejection("conflicting_copies", "rows with this instrument_id differ; keep one");
      }
    }
    if (first.fault() != null) {
      return first.fault().rejection();
    }
    if (Types.typeOf(spec, first.type()) != null) {
      return null;
    }
    return first.type() == null
        ? Rejection.ofMissing("type")
        : new Rejection(
            "unknown_type",
            "the type '%s' is not in the job, which has %s; add it, or correct the row"
                .formatted(first.type(), String.join(", ", spec.types().keySet())));
  }

  /** Why a sound record is rejected when there is no row. */
  public Rejection ofRecord(@Nullable String id) {
    if (id == null) {
      return Rejection.ofMissing("instrument_id");
    }
    return new Rejection(
        "unknown_instrument",
        flaw == null
            ? "'" + id + "' is not in instruments; add it, or correct the record"
            : "the row of '" + id + "' in instruments was rejected; mend it");
  }

  /** Counts the id's rows of {@code instruments}, and rejects those that are not used. */
  public void rejectUnused(
      @Nullable String id, List<InstrumentRow> rows, Sink.Writer writer, RunCounts counts) {
    counts.add(Total.OTHER_ROWS, rows.size());
    Rejection why =
        flaw != null ? flaw : new Rejection(Rejection.DUPLICATE, "an equal row is used instead");
    for (int i = flaw == null ? 1 : 0; i < rows.size(); i++) {
      counts.reject(why.reason(), 1);
      Rejects.write(writer, "instruments", id, why.reason(), why.message(), rows.get(i).json(id));
    }
  }

  /** Bytes that differ whenever the records would fare differently. */
  public byte[] content(Packer out) {
    return (row == null ? out.flag(flaw == null) : row.packSettings(out)).take();
  }
}
