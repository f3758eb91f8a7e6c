package io.fleetcal.lake.input;

import io.fleetcal.config.Locations;
import java.io.Serializable;

/** One file of a table: its full path, its bytes, and when it changed, in epoch milliseconds. */
public record InputFile(String path, long size, long modified) implements Serializable {
  String display() {
    return Locations.display(path);
  }

  String name() {
    return path.substring(path.lastIndexOf('/') + 1);
  }
}
