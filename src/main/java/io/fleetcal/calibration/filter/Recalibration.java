package io.fleetcal.calibration.filter;

import io.fleetcal.calibration.model.CalibratedRange;
import io.fleetcal.calibration.model.HistoryNeeded;
import io.fleetcal.calibration.model.Instrument;
import io.fleetcal.calibration.model.Unsolvable;
import io.fleetcal.calibration.posterior.MixturePosterior;
import io.fleetcal.calibration.posterior.PriorFit;
import io.fleetcal.calibration.records.CalibrationRecord;
import io.fleetcal.calibration.records.Caveat;
import io.fleetcal.calibration.records.Duplicates;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.calibration.records.Visit;
import io.fleetcal.calibration.records.VisitReader;
import io.fleetcal.calibration.standards.Certificate;
import io.fleetcal.calibration.standards.Laboratory;
import io.fleetcal.calibration.standards.Standards;
import io.fleetcal.calibration.visits.Conflicts;
import io.fleetcal.calibration.visits.RecordLog;
import io.fleetcal.calibration.visits.Verdicts;
import io.fleetcal.calibration.visits.VisitOutcome;
import io.fleetcal.calibration.visits.VisitReporter;
import io.fleetcal.calibration.visits.VisitResult;
import io.fleetcal.calibration.visits.VisitVerdict;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.units.Times;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One instrument's records, and the filter that has taken them in. It can be packed and taken up
 * again with later records, and then gives the same bits as all records at once would.
 */
public final class Recalibration {
  /** A fleet seldom moves a certificate's error by more than this many of its u. */
  private static final double LIKELY_SHIFT = 3;

  private final Instrument instrument;
  private final Laboratory laboratory;
  private final VisitReader reader;
  private final Duplicates duplicates = new Duplicates();
  private @Nullable History history;
  private @Nullable MixtureFilter filter;

  private final Verdicts verdicts;
  private final Conflicts conflicts = new Conflicts();
  private @Nullable VisitReporter reporter;

  private @Nullable String failure;
  private int visits;

  private long lastVisit = Times.NONE;
  private long lastMeasured = Times.NONE;
  private long lastAdjustment = Times.NONE;

  private boolean hasJumped;
  private boolean isResumed;

  private Recalibration(Instrument instrument, Laboratory laboratory) {
    this.instrument = instrument;
    this.laboratory = laboratory;
    this.reader = newReader();
    verdicts = new Verdicts(instrument);
  }

  private VisitReader newReader() {
    return new VisitReader(instrument, laboratory.standards(), laboratory.zone());
  }

  /**
   * From all of an instrument's records, which it keeps and may read again. They are sorted by
   * time; the order among those of one time must depend on their values alone.
   */
  public static Recalibration of(
      Instrument instrument,
      Laboratory laboratory,
      List<CalibrationRecord> records,
      RecordLog log) {
    Recalibration recalibration = new Recalibration(instrument, laboratory);
    recalibration.addRecords(records, log);
    return recalibration;
  }

  /** The same for one that was packed with all these records, and so need not be judged again. */
  public static Recalibration of(
      Instrument instrument,
      Laboratory laboratory,
      List<CalibrationRecord> records,
      byte[] packed) {
    Recalibration again =
        of(instrument, laboratory, records, RecordLog.ofRejects((row, why) -> {}));
    again.verdicts.unpack(new Unpacker(packed));
    return again;
  }

  /** The verdicts of one that was packed, whatever its instrument has become since. */
  public static List<VisitVerdict> verdictsIn(byte[] packed) {
    return packed.length == 0 ? List.of() : new Unpacker(packed).list(VisitVerdict::unpack);
  }

  /** Adds later records to one that was unpacked. It may throw {@link HistoryNeeded}. */
  public void advance(List<CalibrationRecord> records, RecordLog log) {
    if (records.stream()
        .anyMatch(row -> failure != null || reader.isLate(row) || duplicates.mayHaveSeen(row))) {
      throw new HistoryNeeded(HistoryNeeded.Cause.LATE_RECORD);
    }
    addRecords(records, log);
  }

  private void addRecords(List<CalibrationRecord> records, RecordLog log) {
    BitSet rejected = new BitSet(0);
    ObjIntConsumer<Rejection> rejects =
        (rejection, place) -> {
          rejected.set(place);
          log.reject(records.get(place), rejection);
        };
    BitSet copies = duplicates.drop(records, rejects);
    if (!isResumed) {
      history = new History(this::newReader, records, copies, instrument.model());
    }
    reader.read(records, copies, visit -> addVisit(visit, log), rejects);
    if (failure != null && !records.isEmpty()) {
      if (isResumed) {
        throw new HistoryNeeded();
      }
      Rejection unused = Rejection.ofFailedInstrument(failure);
      for (int i = rejected.nextClearBit(0); i < records.size(); i = rejected.nextClearBit(i + 1)) {
        log.reject(records.get(i), unused);
      }
    }
  }

  private void addVisit(Visit visit, RecordLog log) {
    VisitOutcome outcome = null;
    MixturePosterior after = null;
    try {
      if (failure == null) {
        if (filter == null) {
          long origin = instrument.time() == Times.NONE ? visit.time() : instrument.time();
          filter = new MixtureFilter(new StateLayout(instrument, origin), history);
        }
        if (reporter == null && log.wantsEstimates()) {
          reporter = new VisitReporter(filter.posterior(), verdicts);
        }
        VisitOutcome tested = filter.assimilate(visit, log);
        after = reporter == null ? null : filter.posterior();
        outcome = tested;
        count(visit, outcome, filter);
      }
    } catch (Unsolvable e) {
      failure = e.getMessage();
      filter = null;
    }
    if (outcome != null) {
      log.visit(
          reporter == null ? VisitResult.of(visit, outcome) : reporter.next(visit, outcome, after));
    } else if (reporter != null && instrument.model().tolerance() != null) {
      // Points are judged without the fit, and what defeats the fit may well be a finding.
      log.visit(reporter.next(visit, VisitOutcome.unsolved(String.valueOf(failure)), null));
    }
  }

  private void count(Visit visit, VisitOutcome outcome, MixtureFilter mixture) {
    visits++;
    lastVisit = visit.time();
    lastMeasured = visit.readings() > 0 ? lastVisit : lastMeasured;
    lastAdjustment = visit.adjusted() ? lastVisit : lastAdjustment;
    hasJumped |= visit.adjusted() || mixture.wasRestarted();
    conflicts.add(
        visit, outcome, instrument.model().type().conflictLevel(), layout().certificates());
  }

  public Instrument instrument() {
    return instrument;
  }

  /** Why it cannot be solved, if so. */
  public @Nullable String failure() {
    return failure;
  }

  public int visits() {
    return visits;
  }

  public int conflicts() {
    return conflicts.count();
  }

  /** Empty unless its log wants estimates. */
  public Verdicts verdicts() {
    return verdicts;
  }

  /** {@link Times#NONE} if it has had none. */
  public long lastVisit() {
    return lastVisit;
  }

  /** The same, leaving out adjustments that have no usable reading. */
  public long lastMeasured() {
    return lastMeasured;
  }

  /** {@link Times#NONE} if it has had none. */
  public long lastAdjustment() {
    return lastAdjustment;
  }

  public CalibratedRange range() {
    return reader.range();
  }

  public Set<Caveat> caveats() {
    Set<Caveat> caveats = reader.caveats();
    verdicts.addCaveats(caveats);
    return caveats;
  }

  public Conflicts.@Nullable Latest lastConflict() {
    return conflicts.latest();
  }

  public boolean hasJumped() {
    return hasJumped;
  }

  /** The likeliest hypothesis; null before the first visit. */
  public @Nullable Filter filter() {
    return filter == null ? null : filter.components().get(0);
  }

  /** Before the first visit, one that holds the priors. */
  MixtureFilter mixture() {
    return filter == null
        ? new MixtureFilter(new StateLayout(instrument, instrument.time()), null)
        : filter;
  }

  private StateLayout layout() {
    return mixture().layout();
  }

  Standards standards() {
    return laboratory.standards();
  }

  boolean isResumed() {
    return isResumed;
  }

  /**
   * Whether its last visits found no best fit, and wait for one that determines its flat priors.
   */
  public boolean isWaiting() {
    return filter != null && filter.components().get(0).isWaiting();
  }

  /**
   * The places in {@link Instrument#shaped} of the priors whose bounds its own records contradict.
   */
  public BitSet contradicted() {
    return filter == null ? new BitSet(0) : filter.contradicted();
  }

  /** The number of its readings that lay grossly out, and were used all the same. */
  public int grossErrors() {
    return filter == null ? 0 : filter.guard().withheld();
  }

  /** Whether the shapes of its priors make a difference that {@code method: gum} leaves out. */
  public boolean doShapesMatter() {
    return instrument.shaped().length > 0 && mixture().fit(mixture().components().get(0)).matters();
  }

  /** Tells of each certificate used, and of the conflicts that it took part in. */
  public void forEachCertificate(ObjIntConsumer<Certificate> action) {
    for (int i = 0; filter != null && i < layout().certificates().size(); i++) {
      action.accept(layout().certificates().get(i), conflicts.with(i));
    }
  }

  /** Whether later work may well need the records again, so that they are worth storing. */
  public boolean wantsRecords(boolean learnsAsFleet) {
    if (filter == null) {
      return false;
    }
    if (filter.components().stream()
        .anyMatch(each -> each.isNearlyStale() || each.wasHistoryUsed())) {
      return true;
    }
    if (!learnsAsFleet) {
      return false;
    }
    double[] shift = new double[layout().size()];
    Arrays.fill(shift, layout().firstLatent(), shift.length, LIKELY_SHIFT);
    return GaussianCheck.mayWantRecords(this, () -> mixture().posterior().moments())
        || filter.components().stream()
            .anyMatch(each -> !(each.staleness(shift) < Filter.LINEARISATION_TOLERANCE));
  }

  /** From its own records alone. It may throw {@link Unsolvable} or {@link HistoryNeeded}. */
  public MixturePosterior posterior() {
    MixtureFilter mixture = mixture();
    List<PriorFit> fits = new ArrayList<>();
    mixture
        .components()
        .forEach(
            each ->
                fits.add(
                    PriorFit.of(
                        instrument,
                        Marginal.alone(each.settled(), null).posterior(standards()),
                        mixture.contradicted())));
    return MixturePosterior.of(instrument, fits, mixture.logWeights());
  }

  /** The latent errors of the certificates that it has used. */
  public int[] latents() {
    return filter == null ? new int[0] : layout().latents(standards());
  }

  public byte[] pack(Packer out) {
    verdicts.pack(out);
    out.text(failure)
        .count(visits)
        .whole(lastVisit)
        .whole(lastMeasured)
        .whole(lastAdjustment)
        .flag(hasJumped)
        .flag(filter != null);
    conflicts.pack(out);
    reader.pack(out);
    duplicates.pack(out);
    if (filter != null) {
      out.whole(layout().origin())
          .list(
              layout().certificates(), each -> out.text(each.standardId()).whole(each.validFrom()));
      filter.pack(out);
    }
    return out.take();
  }

  /**
   * The instrument and the certificates that it used must be as they were when it was packed. No
   * bytes stand for no record yet.
   */
  public static Recalibration unpack(byte[] bytes, Instrument instrument, Laboratory laboratory) {
    Recalibration read = new Recalibration(instrument, laboratory);
    read.isResumed = true;
    if (bytes.length == 0) {
      return read;
    }
    Unpacker in = new Unpacker(bytes);
    read.verdicts.unpack(in);
    read.failure = in.optionalText();
    read.visits = in.count();

    read.lastVisit = in.whole();
    read.lastMeasured = in.whole();
    read.lastAdjustment = in.whole();

    read.hasJumped = in.flag();
    boolean hasFilter = in.flag();
    read.conflicts.unpack(in);
    read.reader.unpack(in);
    read.duplicates.unpack(in);
    if (hasFilter) {
      Standards standards = laboratory.standards();
      StateLayout layout = new StateLayout(instrument, in.whole());
      in.list(each -> standards.certificates().get(standards.place(in.text(), in.whole())))
          .forEach(layout::register);
      read.filter = new MixtureFilter(layout, null);
      read.filter.unpack(in);
    }
    return read;
  }
}
