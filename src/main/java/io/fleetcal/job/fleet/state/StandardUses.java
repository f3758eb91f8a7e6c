package io.fleetcal.job.fleet.state;

import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * When an instrument's records named which standard, and what its certificate then said. A changed
 * table of standards so replays only the instruments that it touches.
 */
final class StandardUses {
  /** Records from {@code first} to {@code last} that fell in one period of a standard. */
  private static final class Use {
    private final String standardId;
    private final long hash;
    private final long first;
    private long last;

    Use(String standardId, long hash, long first, long last) {
      this.standardId = standardId;
      this.hash = hash;
      this.first = first;
      this.last = last;
    }
  }

  private final List<Use> uses = new ArrayList<>(2);

  void add(List<CalibrationRecord> records, Standards standards) {
    Map<String, Use> latest = new HashMap<>();
    uses.forEach(use -> latest.put(use.standardId, use));
    for (CalibrationRecord row : records) {
      String id = row.standardId();
      if (id != null && row.time() != Times.NONE) {
        Standards.Period period = standards.at(id, row.time());
        Use use = latest.get(id);
        if (use == null
            || use.hash != period.hash()
            || use.first < period.start()
            || row.time() < use.first) {
          use = new Use(id, period.hash(), row.time(), row.time());
          uses.add(use);
          latest.put(id, use);
        }
        use.last = Math.max(use.last, row.time());
      }
    }
  }

  /** Whether every record would get the certificate that it got. */
  boolean holdIn(Standards standards) {
    for (Use use : uses) {
      Standards.Period period = standards.at(use.standardId, use.last);
      if (period.start() > use.first || period.hash() != use.hash) {
        return false;
      }
    }
    return true;
  }

  void pack(Packer out) {
    out.count(uses.size());
    uses.forEach(use -> out.text(use.standardId).whole(use.hash).whole(use.first).whole(use.last));
  }

  void unpack(Unpacker in) {
    for (int left = in.count(); left > 0; left--) {
      uses.add(new Use(in.text(), in.whole(), in.whole(), in.whole()));
    }
  }
}
