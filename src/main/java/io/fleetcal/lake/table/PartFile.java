package io.fleetcal.lake.table;

import java.io.Serializable;

/** One Parquet file of a table. Its folder is relative to the run; its checksum is a CRC-32C. */
public record PartFile(String folder, String name, long rows, long bytes, long checksum)
    implements Serializable {
  public String path() {
    return folder + "/" + name;
  }
}
