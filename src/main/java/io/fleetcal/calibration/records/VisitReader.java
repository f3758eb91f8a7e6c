package io.fleetcal.calibration.records;

import io.fleetcal.calibration.model.CalibratedRange;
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
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Groups one instrument's records, sorted by time, into visits. */
public final class VisitReader {
  /**
   * Past this many in a visit, readings are made anew from the records at each use, to save memory.
   */
  private static final int HELD = 50_000;

  /**
   * The longest pause in an as-left run past midnight: more than a bath needs, less than a shift.
   */
  private static final long LONGEST_PAUSE = TimeUnit.HOURS.toMicros(6);

  private static final long DAY = TimeUnit.DAYS.toMicros(1);

  private final Instrument instrument;
  private final Standards standards;
  private final Screening screening;
  private final ZoneId zone;
  private final PeriodicReadings periodic;
  private final Caveats caveats;
  private long lastTime = Times.NONE;
  private long endOfDay = Times.NONE;
  private @Nullable String visitId;
  private boolean endsAsLeft;
  private double lowest = Double.POSITIVE_INFINITY;
  private double highest = Double.NEGATIVE_INFINITY;

  public VisitReader(Instrument instrument, Standards standards, ZoneId zone) {
    this.instrument = instrument;
    this.standards = standards;
    this.zone = zone;
    RecordUnits units = new RecordUnits(instrument);
    screening = new Screening(instrument, standards, units);
    periodic = new PeriodicReadings(instrument);
    caveats = new Caveats(instrument, units);
  }

  /** Whether a record belongs in or before a visit already read. */
  public boolean isLate(CalibrationRecord row) {
    return row.time() != Times.NONE && (row.time() <= lastTime || joins(row));
  }

  private boolean joins(CalibrationRecord row) {
    return Objects.equals(visitId, row.visitId())
        && (visitId != null
            || row.time() < endOfDay
            || (followsAsLeft(row) && row.time() - lastTime <= LONGEST_PAUSE));
  }

  /**
   * Whether an as-left record follows another, no later than on the day after their visit began.
   */
  private boolean followsAsLeft(CalibrationRecord row) {
    return row.adjusted() && endsAsLeft && row.time() < endOfDay + DAY;
  }

  /** Reads all but the {@code dropped} records. None of them may be late. */
  public void read(
      List<CalibrationRecord> records,
      BitSet dropped,
      Consumer<Visit> visits,
      ObjIntConsumer<Rejection> rejects) {
    Session session = null;
    for (int i = 0; i < records.size(); i++) {
      CalibrationRecord row = records.get(i);
      Screening.Verdict verdict = dropped.get(i) ? null : screening.of(row);
      if (verdict instanceof Rejection rejection) {
        rejects.accept(rejection, i);
      }
      if (!(verdict instanceof UsableReading)) {
        caveats.acceptRejected(row);
        if (verdict != null) {
          caveats.acceptUnjudged(row);
        }
        if (!tellsOfAdjustment(row)) {
          continue;
        }
      }
      if (session == null || !joins(row)) {
        if (session != null) {
          session.close(i, visits, rejects);
        }
        session = new Session(records, dropped, i, row);
      }
      Session.Part part = row.adjusted() ? session.asLeft : session.asFound;
      part.latestTime = row.time();
      if (verdict instanceof UsableReading reading) {
        part.accept(reading);
        caveats.accept(row, reading);
      }
      lastTime = row.time();
      endsAsLeft = session.asLeft.latestTime == lastTime;
    }
    if (session != null) {
      session.close(records.size(), visits, rejects);
    }
  }

  /**
   * An adjustment took place even if its readings cannot be used. The priors hold after earlier
   * ones.
   */
  private boolean tellsOfAdjustment(CalibrationRecord row) {

    return row.adjusted() && row.time() != Times.NONE && row.time() >= instrument.time();
  }

  /** The records of one day or one visit_id, which make up to two visits. */
  private final class Session {
    private final List<CalibrationRecord> records;
    private final BitSet dropped;
    private final int start;
    private final long time;
    private final boolean mayContinueAdjustment;
    private final Part asFound = new Part();
    private final Part asLeft = new Part();
    private int end;

    Session(List<CalibrationRecord> records, BitSet dropped, int start, CalibrationRecord first) {
      this.records = records;
      this.dropped = dropped;
      this.start = start;
      time = first.time();
      mayContinueAdjustment = followsAsLeft(first) && (visitId == null || first.visitId() == null);
      visitId = first.visitId();
      endOfDay = Times.endOfDay(time, zone);
    }

    void close(int end, Consumer<Visit> visits, ObjIntConsumer<Rejection> rejects) {
      this.end = end;
      if (asFound.readings > 0) {
        Visit visit = asFound.visit(rejects);
        if (visit.readings() > 0) {

          visits.accept(visit);
        }
      }
      if (asLeft.latestTime != Times.NONE) {
        periodic.adjust();
        Visit visit = asLeft.visit(rejects);
        caveats.adjust();
        if (visit.readings() == 0) {
          caveats.add(Caveat.ADJUSTMENT_WITHOUT_READINGS);
        }
        if (mayContinueAdjustment && asFound.latestTime == Times.NONE) {
          caveats.add(Caveat.ADJUSTED_AGAIN);
        }
        if (asFound.latestTime > asLeft.latestTime) {
          caveats.add(Caveat.FOUND_AFTER_LEFT);
        }
        visits.accept(visit);
      }
    }

    /** The as-found or the as-left readings. */
    private final class Part {
      private final List<Certificate> certificates = new ArrayList<>();
      private @Nullable Certificate latest;

      /** The readings so far; null once there are too many to hold. */
      private @Nullable List<UsableReading> held = new ArrayList<>();

      private Supplier<Stream<UsableReading>> source = this::reread;
      private long latestTime = Times.NONE;
      private int readings;
      private boolean awaitsMeans;
      private boolean isRounded;
      private boolean isCertified;

      void accept(UsableReading reading) {
        held = ++readings > HELD ? null : held;
        if (held != null) {
          held.add(reading);
        }
        awaitsMeans |= reading.awaitsMean();
        isCertified |= reading.total() != null;
        isRounded = isRounded || SharedRounding.applies(reading);
      }

      Visit visit(ObjIntConsumer<Rejection> rejects) {
        if (instrument.model().type().period() > 0 && readings > 0) {
          UnaryOperator<UsableReading> unwrap = periodic.next(time, usable());
          transform(all -> all.map(unwrap));
        }
        Iterable<UsableReading> single = usable();
        TypeAMeans typeA = awaitsMeans ? takeMeans(rejects) : null;
        for (UsableReading reading : usable()) {
          uses(reading.certificate());
          lowest = Math.min(lowest, reading.stated());
          highest = Math.max(highest, reading.stated());
        }
        if (readings > 0) {
          caveats.acceptVisit(time, latestTime);
        }
        if (isCertified) {
          caveats.acceptCertified(usable());
        }
        Visit.Scatter scatter = Visit.Scatter.NONE;
        if (isRounded && readings > 0) {
          caveats.acceptFirst(usable().iterator().next(), time);
          SharedRounding rounding = new SharedRounding(instrument, time, usable());
          transform(all -> all.map(rounding::widened));
          scatter = rounding.scatter();
        }
        return new Visit(
            time,
            this == asLeft,
            readings,
            end,
            certificates,
            usable(),
            scatter,
            () -> TestPointSums.of(instrument.model(), time, single, typeA));
      }

      private Iterable<UsableReading> usable() {
        Supplier<Stream<UsableReading>> now = source;
        return held != null ? held : () -> now.get().iterator();
      }

      private void transform(UnaryOperator<Stream<UsableReading>> step) {
        Supplier<Stream<UsableReading>> before = source;
        source = () -> step.apply(before.get());
        held = held == null ? null : step.apply(held.stream()).toList();
      }

      @SuppressWarnings("ReferenceEquality") // a short cut past the search
      private void uses(@Nullable Certificate certificate) {
        if (certificate != null && certificate != latest && !certificates.contains(certificate)) {
          certificates.add(certificate);
        }
        latest = certificate;
      }

      private TypeAMeans takeMeans(ObjIntConsumer<Rejection> rejects) {
        TypeAMeans typeA = new TypeAMeans(instrument, time, usable());
        caveats.accept(typeA);
        for (int i : typeA.rejectsAny() ? rows().toArray() : new int[0]) {
          if (screening.of(records.get(i)) instanceof UsableReading reading
              && reading.awaitsMean()) {
            Rejection rejection = typeA.rejection(reading);
            if (rejection != null) {
              readings--;
              caveats.acceptRejected(records.get(i));
              caveats.acceptUnjudged(records.get(i));
              rejects.accept(rejection, i);
            }
          }
        }
        List<UsableReading> means = typeA.means();
        transform(all -> Stream.concat(all.filter(each -> !each.awaitsMean()), means.stream()));
        return typeA;
      }

      private IntStream rows() {
        return IntStream.range(start, end)
            .filter(i -> !dropped.get(i) && records.get(i).adjusted() == (this == asLeft));
      }

      private Stream<UsableReading> reread() {
        return rows()
            .mapToObj(i -> screening.of(records.get(i)))
            .filter(UsableReading.class::isInstance)
            .map(UsableReading.class::cast);
      }
    }
  }

  /** Of the usable readings so far. */
  public CalibratedRange range() {
    return new CalibratedRange(lowest, highest);
  }

  public Set<Caveat> caveats() {
    return caveats.found(standards, zone);
  }

  public void pack(Packer out) {
    out.whole(lastTime)
        .whole(endOfDay)
        .text(visitId)
        .flag(endsAsLeft)
        .number(lowest)
        .number(highest);
    periodic.pack(out);
    caveats.pack(out);
  }

  public void unpack(Unpacker in) {
    lastTime = in.whole();
    endOfDay = in.whole();
    visitId = in.optionalText();
    endsAsLeft = in.flag();
    lowest = in.number();
    highest = in.number();
    periodic.unpack(in);
    caveats.unpack(in);
  }
}
