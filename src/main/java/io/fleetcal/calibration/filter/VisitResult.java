package io.fleetcal.calibration.filter;

/**
 * One visit's test, as it was before the conflict policy acted.
 *
 * @param pValue NaN if the visit has no degrees of freedom
 * @param estimates of the type's tracked quantities just after the visit; NaN if undetermined
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record VisitResult(
    long time,
    boolean adjusted,
    int readings,
    VisitScore score,
    double pValue,
    boolean conflict,
    double[] estimates,
    double[] uncertainties) {}
