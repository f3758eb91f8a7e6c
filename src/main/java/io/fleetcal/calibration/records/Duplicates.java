package io.fleetcal.calibration.records;

import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.numeric.random.StreamKeys;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ObjIntConsumer;

/**
 * Finds the copies among one instrument's records. It sorts hashes of the record ids, and looks at
 * the ids themselves only where hashes collide, so a long history needs 8 bytes a record.
 */
public final class Duplicates {
  private static final Rejection EXTRA =
      new Rejection(Rejection.DUPLICATE, "an equal record with this record_id is counted instead");
  private static final Rejection UNEQUAL =
      new Rejection(
          "conflicting_copies",
          "records with this record_id differ; remove the wrong ones, or give each its own id");

  /** The most ids that are compared in memory at once. */
  private static final int BATCH = 500_000;

  /** The first record with an id: its place, and what its copies must equal. */
  @SuppressWarnings("ArrayRecordComponent") // packed bytes, compared by hand
  private record Original(int place, byte[] values) {}

  /** Short hashes of all ids seen, sorted. A false match costs a replay, never a wrong result. */
  private int[] seen = new int[0];

  public boolean mayHaveSeen(CalibrationRecord row) {
    return row.recordId() != null && Arrays.binarySearch(seen, (int) hash(row.recordId())) >= 0;
  }

  /** Rejects the copies, and gives their places. No record may be one that it may have seen. */
  public BitSet drop(List<CalibrationRecord> records, ObjIntConsumer<Rejection> rejects) {
    long[] hashes = new long[0];
    int count = 0;
    for (int i = 0; i < records.size(); i++) {
      String id = records.get(i).recordId();
      if (id != null) {
        hashes = count == 0 ? new long[records.size()] : hashes;
        hashes[count++] = hash(id);
      }
    }
    BitSet dropped = new BitSet(0);
    if (count == 0) {
      return dropped;
    }
    int known = seen.length;
    seen = Arrays.copyOf(seen, known + count);
    for (int i = 0; i < count; i++) {
      seen[known + i] = (int) hashes[i];
    }
    Arrays.sort(seen);
    Arrays.sort(hashes, 0, count);
    int repeated = 0;
    for (int i = 1; i < count; i++) {
      if (hashes[i] == hashes[i - 1] && (repeated == 0 || hashes[repeated - 1] != hashes[i])) {
        hashes[repeated++] = hashes[i];
      }
    }
    for (int from = 0; from < repeated; from += BATCH) {
      compare(
          records,
          Arrays.copyOfRange(hashes, from, Math.min(repeated, from + BATCH)),
          dropped,
          rejects);
    }
    return dropped;
  }

  private static void compare(
      List<CalibrationRecord> records,
      long[] suspects,
      BitSet dropped,
      ObjIntConsumer<Rejection> rejects) {
    Map<String, Original> byId = new HashMap<>();
    Set<String> unequal = new HashSet<>();
    Packer packer = new Packer();
    for (int i = 0; i < records.size(); i++) {
      CalibrationRecord row = records.get(i);
      if (row.recordId() != null && Arrays.binarySearch(suspects, hash(row.recordId())) >= 0) {
        row.packValues(packer);
        Original these = new Original(i, packer.take());
        Original first = byId.putIfAbsent(row.recordId(), these);
        if (first != null && !Arrays.equals(first.values, these.values)) {
          unequal.add(row.recordId());
        }
      }
    }
    for (int i = 0; i < records.size(); i++) {
      String id = records.get(i).recordId();
      Original first = byId.get(id);
      if (first != null && (unequal.contains(id) || first.place != i)) {
        dropped.set(i);
        rejects.accept(unequal.contains(id) ? UNEQUAL : EXTRA, i);
      }
    }
  }

  private static long hash(String recordId) {
    return StreamKeys.with(0, recordId);
  }

  public void pack(Packer out) {
    out.count(seen.length);
    for (int hash : seen) {
      out.count(hash);
    }
  }

  public void unpack(Unpacker in) {
    seen = new int[in.count()];
    Arrays.setAll(seen, i -> in.count());
  }
}
