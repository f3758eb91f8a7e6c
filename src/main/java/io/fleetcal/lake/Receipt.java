package io.fleetcal.lake;

import java.io.Serializable;
import java.util.List;

/** What one task wrote. Its files join the run only if the driver accepts it. */
public final class Receipt implements Serializable {
  private static final long serialVersionUID = 1L;

  private final List<Part> parts;

  Receipt(List<Part> parts) {
    this.parts = parts;
  }

  List<Part> parts() {
    return parts;
  }
}
