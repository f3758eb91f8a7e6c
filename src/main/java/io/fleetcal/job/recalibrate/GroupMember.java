package io.fleetcal.job.recalibrate;

import io.fleetcal.calibration.assessment.Assessment;
import io.fleetcal.calibration.standards.SourceErrors;
import io.fleetcal.codec.Packer;
import io.fleetcal.codec.Unpacker;
import io.fleetcal.job.Groups;
import io.fleetcal.lake.table.RowWriter;
import java.util.Arrays;

/**
 * As much of an instrument as its covariance with another needs.
 *
 * @param sources places among the {@link SourceErrors}
 * @param sensitivities for each quantity, to each source; empty where it has no estimate
 */
@SuppressWarnings("ArrayRecordComponent") // Carries a matrix, and is never compared.
record GroupMember(
    String id, int[] sources, String[] quantities, double[] u, double[][] sensitivities) {

  static byte[] pack(Assessment assessment, Packer out) {
    return out.list(assessment.sources(), out::text)
        .list(
            assessment.estimates(),
            each -> out.text(each.quantity()).number(each.u()).numbers(each.sensitivities()))
        .take();
  }

  static GroupMember unpack(String id, byte[] bytes, SourceErrors errors) {
    Unpacker in = new Unpacker(bytes);
    int[] sources = new int[in.count()];
    Arrays.setAll(sources, i -> errors.place(in.text()));
    int count = in.count();
    GroupMember member =
        new GroupMember(id, sources, new String[count], new double[count], new double[count][]);
    for (int i = 0; i < count; i++) {
      member.quantities[i] = in.text();
      member.u[i] = in.number();
      member.sensitivities[i] = in.numbers();
    }
    return member;
  }

  /** Writes {@code L_a V L_b'}. */
  void correlate(GroupMember other, SourceErrors errors, RowWriter rows) {
    double[][] covariances =
        SourceErrors.propagate(
            sensitivities,
            (s, t) -> errors.covariance(sources[s], other.sources[t]),
            other.sensitivities);
    for (int a = 0; a < quantities.length; a++) {
      for (int b = 0; b < other.quantities.length; b++) {
        rows.text(id).text(quantities[a]).text(other.id).text(other.quantities[b]);
        Groups.endPair(
            rows,
            Double.isNaN(u[a] + other.u[b]) ? Double.NaN : covariances[a][b],
            u[a],
            other.u[b]);
      }
    }
  }
}
