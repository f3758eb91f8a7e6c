package io.fleetcal.calibration.records;

import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.units.UnitConversion;
import org.jspecify.annotations.Nullable;

/**
 * One row of an instrument's records, as it was read. A number that is absent is NaN.
 *
 * @param time {@link Times#NONE} if absent
 * @param includesStandard whether its uncertainty is a certificate's, which holds the standard's
 *     share
 * @param columns the other numbers that equations use, in the job's order
 * @param point the name of its test point
 * @param fault set if the row could not be read whole
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a vector, and is compared by its packed values.
public record CalibrationRecord(
    long time,
    double reading,
    double reference,
    @Nullable String standardId,
    double u,
    double expanded,
    double k,
    boolean adjusted,
    @Nullable String visitId,
    @Nullable String recordId,
    @Nullable String unit,
    @Nullable String referenceUnit,
    boolean includesStandard,
    double[] columns,
    @Nullable String point,
    @Nullable Fault fault) {

  /** Why a row could not be read, with the row as JSON. */
  public record Fault(String reason, String message, String row) {
    public Rejection rejection() {
      return new Rejection(reason, message);
    }
  }

  /** For a record that cannot be used: its own fault if it has one, or else the cause given. */
  public Rejection rejection(Rejection otherwise) {
    return fault == null ? otherwise : fault.rejection();
  }

  /** The same in other units. Its uncertainties go with the reading. */
  public CalibrationRecord converted(
      UnitConversion ofReading, double itsReference, double[] itsColumns) {
    return new CalibrationRecord(
        time,
        ofReading.value(reading),
        itsReference,
        standardId,
        ofReading.difference(u),
        ofReading.difference(expanded),
        k,
        adjusted,
        visitId,
        recordId,
        unit,
        referenceUnit,
        includesStandard,
        itsColumns,
        point,
        fault);
  }

  /** Its own sd, or NaN. */
  public double statedU() {
    return Double.isNaN(u) ? expanded / k : u;
  }

  public void pack(Packer out) {
    packValues(out);
    if (fault != null) {
      out.text(fault.message()).text(fault.row());
    }
  }

  /** Writes what two copies of a record must share to be equal. */
  void packValues(Packer out) {
    out.whole(time).number(reading).number(reference).text(standardId);
    out.numbers(columns).flag(adjusted).flag(includesStandard);
    // Most records have none of these, and a fleet's log holds millions.
    boolean statesU = !(Double.isNaN(u) && Double.isNaN(expanded) && Double.isNaN(k));
    boolean hasNames =
        visitId != null
            || recordId != null
            || unit != null
            || referenceUnit != null
            || point != null;
    out.flag(statesU).flag(hasNames);
    if (statesU) {
      out.number(u).number(expanded).number(k);
    }
    if (hasNames) {
      out.text(visitId).text(recordId).text(unit).text(referenceUnit).text(point);
    }
    out.text(fault == null ? null : fault.reason());
  }

  public static CalibrationRecord unpack(Unpacker in) {
    long time = in.whole();
    double reading = in.number();
    double reference = in.number();
    String standardId = in.optionalText();
    double[] columns = in.numbers();
    boolean adjusted = in.flag();
    boolean includesStandard = in.flag();
    boolean statesU = in.flag();
    boolean hasNames = in.flag();
    return new CalibrationRecord(
        time,
        reading,
        reference,
        standardId,
        statesU ? in.number() : Double.NaN,
        statesU ? in.number() : Double.NaN,
        statesU ? in.number() : Double.NaN,
        adjusted,
        hasNames ? in.optionalText() : null,
        hasNames ? in.optionalText() : null,
        hasNames ? in.optionalText() : null,
        hasNames ? in.optionalText() : null,
        includesStandard,
        columns,
        hasNames ? in.optionalText() : null,
        unpackFault(in));
  }

  private static @Nullable Fault unpackFault(Unpacker in) {
    String reason = in.optionalText();
    return reason == null ? null : new Fault(reason, in.text(), in.text());
  }
}
