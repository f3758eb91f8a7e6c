package io.fleetcal.lake;

import java.io.Serializable;

/** One Parquet file of a table. Its folder is relative to the run; its checksum is a CRC-32C. */
record Part(String folder, String name, long rows, long bytes, long checksum)
    implements Serializable {
  String path() {
    return folder + "/" + name;
  }
}
