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
   * Past this many in a visit, readings are made anew from the records at each use, to save memory.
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
      if (verdict instanceof UsableReading reading) {
        if (session == null || !joins(row)) {
          if (session != null) {
            session.close(i, visits, rejects);
          }
          session = new Session(records, dropped, i, row.time());
          visitId = row.visitId();
          endOfDay = Times.endOfDay(row.time(), zone);
        }
        (row.adjusted() ? session.asLeft : session.asFound).accept(reading);
        lastTime = row.time();
        lowest = Math.min(lowest, reading.stated());
        highest = Math.max(highest, reading.stated());
      } else {
        rejects.accept((Rejection) verdict, i);
      }
    }
    if (session != null) {
      session.close(records.size(), visits, rejects);
    }
  }

  /** The records of one day or one visit_id, which make up to two visits. */
  private final class Session {
    private final List<CalibrationRecord> records;
    private final BitSet dropped;
    private final int start;
    private final long time;
    private final Part asFound = new Part();
    private final Part asLeft = new Part();
    private int end;

    Session(List<CalibrationRecord> records, BitSet dropped, int start, long time) {
      this.records = records;
      this.dropped = dropped;
      this.start = start;
      this.time = time;
    }

    void close(int end, Consumer<Visit> visits, ObjIntConsumer<Rejection> rejects) {
      this.end = end;
      asFound.close(visits, rejects);
      asLeft.close(visits, rejects);
    }

    /** The as-found or the as-left readings. */
    private final class Part {
      private final List<UsableReading> held = new ArrayList<>();
      private final List<Certificate> certificates = new ArrayList<>();
      private @Nullable TypeAMeans means;
      private @Nullable Certificate latest;
      private boolean isHeld = true;
      private int readings;

      void accept(UsableReading reading) {
        readings++;
        if (reading.awaitsMean()) {
          means = means == null ? new TypeAMeans(equationColumns) : means;
          means.accept(reading);
          return;
        }
        uses(reading.certificate());
        isHeld &= held.size() < HELD;
        if (isHeld) {
          held.add(reading);
        } else {
          held.clear();
        }
      }

      @SuppressWarnings("ReferenceEquality") // a short cut past the search
      private void uses(@Nullable Certificate certificate) {
        if (certificate != null && certificate != latest && !certificates.contains(certificate)) {
          certificates.add(certificate);
        }
        latest = certificate;
      }

      void close(Consumer<Visit> visits, ObjIntConsumer<Rejection> rejects) {
        if (means != null) {
          takeMeans(means, rejects);
        }
        if (readings > 0) {
          Iterable<UsableReading> usable = isHeld ? held : () -> reread().iterator();
          visits.accept(new Visit(time, this == asLeft, readings, end, certificates, usable));
        }
      }

      private void takeMeans(TypeAMeans means, ObjIntConsumer<Rejection> rejects) {
        for (int i : rows().toArray()) {
          if (screening.of(records.get(i)) instanceof UsableReading reading
              && reading.awaitsMean()) {
            Rejection rejection = means.rejection(reading);
            if (rejection != null) {
              readings--;
              rejects.accept(rejection, i);
            }
          }
        }
        for (UsableReading mean : means.means()) {
          uses(mean.certificate());
          held.add(mean);
        }
      }

      private IntStream rows() {
        return IntStream.range(start, end)
            .filter(i -> !dropped.get(i) && records.get(i).adjusted() == (this == asLeft));
      }

      /** Only the Type A means are held. */
      private Stream<UsableReading> reread() {
        return Stream.concat(
            rows()
                .mapToObj(i -> screening.of(records.get(i)))
                .filter(
                    verdict -> verdict instanceof UsableReading reading && !reading.awaitsMean())
                .map(UsableReading.class::cast),
            held.stream());
      }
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
