package io.fleetcal.calibration.records;

import io.fleetcal.calibration.standards.Certificate;
import java.util.List;

/**
 * Readings that count at one time and share one error.
 *
 * @param adjusted whether the instrument was adjusted just before them
 * @param readings the number of records behind the usable readings
 * @param end the number of records up to the last of them
 * @param certificates those that the readings use, each once
 */
public record Visit(
    long time,
    boolean adjusted,
    int readings,
    int end,
    List<Certificate> certificates,
    Iterable<UsableReading> usable) {}
