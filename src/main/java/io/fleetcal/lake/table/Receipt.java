package io.fleetcal.lake.table;

import java.io.Serializable;
import java.util.List;

/** What one task wrote. Its files join the run only if the driver accepts it. */
public record Receipt(List<PartFile> parts) implements Serializable {}
