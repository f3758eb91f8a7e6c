package io.fleetcal.lake.table;

import java.io.Serializable;
import java.util.List;

/** What one task wrote. Its files join the run only if the driver accepts it. */
public final class Receipt implements Serializable {
  private static final long serialVersionUID = 1L;

  private final List<PartFile> parts;

  public Receipt(List<PartFile> parts) {
    this.parts = parts;
  }

  public List<PartFile> parts() {
    return parts;
  }
}
