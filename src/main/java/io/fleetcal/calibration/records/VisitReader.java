package io.fleetcal.calibration.records;

import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.units.Times;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Groups one instrument's records, sorted by time, into visits. */
public final class VisitReader {
  /**
   * Past this many in a visit, observations are made anew from the records at each use, to save
   * memory.
   */
  private static final int HELD = 50_000;

  private final Screening screening;
  private final int equationColumns;
  private final ZoneId zone;
  private long lastTime = Times.NONE;
  private long endOfDay = Times.NONE;
  private @Nullable String visitId;
  private double lowest = Double.POSITIVE_INFINITY;
  private double highest = Double.NEGATIVE_INFINITY;

  public VisitReader(Instrument instrument, Standards standards, ZoneId zone) {
    this.screening = new Screening(instrument, standards);
    this.equationColumns = instrument.model().equationColumns();
    this.zone = zone;
  }

  /** Whether a record belongs in or before a visit already read. */
  public boolean isLate(CalibrationRecord row) {
    return row.time() != Times.NONE && (row.time() <= lastTime || joins(row));
  }

  private boolean joins(CalibrationRecord row) {
    return Objects.equals(visitId, row.visitId()) && (visitId != null || row.time() < endOfDay);
  }

  /** Reads all but the {@code dropped} records. None of them may be late. */
  public void read(
      List<CalibrationRecord> records,
      BitSet dropped,
      Consumer<Visit> visits,
      ObjIntConsumer<Rejection> rejects) {
    Session session = null;
    for (int i = dropped.nextClearBit(0); i < records.size(); i = dropped.nextClearBit(i + 1)) {
      CalibrationRecord row = records.get(i);
      Screening.Verdict verdict = screening.of(row);
      if (verdict instanceof UsableReading observation) {
        if (session == null || !joins(row)) {
          if (session != null) {
            session.close(i, visits, rejects);
          }
          session = new Session(records, dropped, i, row.time());
          visitId = row.visitId();
          endOfDay = Times.endOfDay(row.time(), zone);
        }
        session.accept(observation, row.adjusted());
        lastTime = row.time();
        lowest = Math.min(lowest, observation.stated());
        highest = Math.max(highest, observation.stated());
      } else {
        rejects.accept((Rejection) verdict, i);
      }
    }
    if (session != null) {
      session.close(records.size(), visits, rejects);
    }
  }

  /** The as-found or the as-left readings of a session. */
  private static final class Half {
    private final List<UsableReading> held = new ArrayList<>();
    private final List<Certificate> certificates = new ArrayList<>(2);
    private @Nullable TypeAMeans means;
    private @Nullable Certificate latest;
    private boolean isHeld = true;
    private int readings;

    @SuppressWarnings("ReferenceEquality") // a short cut past the search
    void uses(@Nullable Certificate certificate) {
      if (certificate != null && certificate != latest && !certificates.contains(certificate)) {
        certificates.add(certificate);
      }
      latest = certificate;
    }
  }

  /** The records of one day or one visit_id, which make up to two visits. */
  private final class Session {
    private final List<CalibrationRecord> records;
    private final BitSet dropped;
    private final int start;
    private final long time;
    private final @Nullable Half[] halves = new Half[2];

    Session(List<CalibrationRecord> records, BitSet dropped, int start, long time) {
      this.records = records;
      this.dropped = dropped;
      this.start = start;
      this.time = time;
    }

    void accept(UsableReading observation, boolean adjusted) {
      Half half = halves[adjusted ? 1 : 0];
      if (half == null) {
        half = new Half();
        halves[adjusted ? 1 : 0] = half;
      }
      half.readings++;
      if (observation.awaitsMean()) {
        if (half.means == null) {
          half.means = new TypeAMeans(equationColumns);
        }
        half.means.accept(observation);
        return;
      }
      half.uses(observation.certificate());
      half.isHeld &= half.held.size() < HELD;
      if (half.isHeld) {
        half.held.add(observation);
      } else {
        half.held.clear();
      }
    }

    void close(int end, Consumer<Visit> visits, ObjIntConsumer<Rejection> rejects) {
      for (int side = 0; side < 2; side++) {
        Half half = halves[side];
        if (half == null) {
          continue;
        }
        boolean adjusted = side == 1;
        if (half.means != null) {
          takeMeans(half, half.means, end, adjusted, rejects);
        }
        if (half.readings > 0) {
          Iterable<UsableReading> observations =
              half.isHeld ? half.held : () -> reread(end, adjusted, half.held).iterator();
          visits.accept(
              new Visit(time, adjusted, half.readings, end, half.certificates, observations));
        }
      }
    }

    private void takeMeans(
        Half half, TypeAMeans means, int end, boolean adjusted, ObjIntConsumer<Rejection> rejects) {
      rows(end, adjusted)
          .forEach(
              i -> {
                if (screening.of(records.get(i)) instanceof UsableReading reading
                    && reading.awaitsMean()) {
                  Rejection rejection = means.rejection(reading);
                  if (rejection != null) {
                    half.readings--;
                    rejects.accept(rejection, i);
                  }
                }
              });
      for (UsableReading mean : means.means()) {
        half.uses(mean.certificate());
        half.held.add(mean);
      }
    }

    private IntStream rows(int end, boolean adjusted) {
      return IntStream.range(start, end)
          .filter(i -> !dropped.get(i) && records.get(i).adjusted() == adjusted);
    }

    private Stream<UsableReading> reread(int end, boolean adjusted, List<UsableReading> means) {
      return Stream.concat(
          rows(end, adjusted)
              .mapToObj(i -> screening.of(records.get(i)))
              .filter(verdict -> verdict instanceof UsableReading reading && !reading.awaitsMean())
              .map(UsableReading.class::cast),
          means.stream());
    }
  }

  /** The lowest and the highest reference so far; empty if there is none. */
  public double[] range() {
    return lowest <= highest ? new double[] {lowest, highest} : new double[0];
  }

  public void pack(Packer out) {
    out.whole(lastTime).whole(endOfDay).text(visitId).number(lowest).number(highest);
  }

  public void unpack(Unpacker in) {
    lastTime = in.whole();
    endOfDay = in.whole();
    visitId = in.optionalText();
    lowest = in.number();
    highest = in.number();
  }
}
