package io.fleetcal.calibration.standards;

import java.io.Serializable;
import java.time.ZoneId;

/** What all instruments of a fleet share: the certificates, and the zone in which days are told. */
public record Laboratory(Standards standards, ZoneId zone) implements Serializable {}
