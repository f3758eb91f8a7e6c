package io.fleetcal.conformity;

import java.io.Serializable;
import java.time.ZoneId;

/**
 * The terms on which a fleet is assessed.
 *
 * @param asOf when the results hold, unless an instrument's last visit is later
 * @param reliability an instrument is due when its p_conform falls below this
 */
public record AssessmentTerms(
    long asOf, ZoneId zone, double coverage, double reliability, long seed)
    implements Serializable {}
