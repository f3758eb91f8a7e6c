package io.fleetcal.job.recalibrate;

import static org.apache.spark.sql.functions.col;

import io.fleetcal.InputException;
import io.fleetcal.calibration.SourceErrors;
import io.fleetcal.job.Context;
import io.fleetcal.lake.Rows;
import io.fleetcal.lake.Run;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Row;

/** The correlations between the instruments of each group. Only their results are shuffled. */
final class GroupCorrelations {
  /** A group's rows grow with the square of its size. */
  private static final int MAX_GROUP = 2000;

  private static final int MEMBERS_A_TASK = 200_000;

  private GroupCorrelations() {}

  static void write(Context context, Run run, Broadcast<SourceErrors> errors) {
    long members = run.rows(Schemas.MEMBERS);
    if (members < 2) {
      return;
    }
    context.progress("Correlating the instruments of each group");
    int partitions = Shuffle.partitions(context, members / MEMBERS_A_TASK);
    JavaRDD<Row> sorted =
        run.read(Schemas.MEMBERS)
            .repartition(partitions, col("group"))
            .sortWithinPartitions("group", "instrument_id")
            .javaRDD();
    Tasks.run(
        sorted,
        run,
        new Tally(),
        (rows, writer, tally) -> write(rows, errors.value(), writer.rows(Schemas.CORRELATIONS)));
  }

  private static void write(Iterator<Row> sorted, SourceErrors errors, Rows out) {
    List<Member> members = new ArrayList<>();
    String group = null;
    while (sorted.hasNext()) {
      Row row = sorted.next();
      if (!row.getString(0).equals(group)) {
        write(members, errors, out);
        group = row.getString(0);
      }
      members.add(Member.unpack(row.getString(1), (byte[]) row.get(2), errors));
      if (members.size() > MAX_GROUP) {
        throw new InputException(
            "instruments: the group '%s' has more than %d instruments, which is the limit. Make the groups smaller: `sensitivities` gives the covariance of any two instruments without one."
                .formatted(group, MAX_GROUP));
      }
    }
    write(members, errors, out);
  }

  private static void write(List<Member> members, SourceErrors errors, Rows out) {
    for (int a = 0; a < members.size(); a++) {
      for (int b = a + 1; b < members.size(); b++) {
        members.get(a).correlate(members.get(b), errors, out);
      }
    }
    members.clear();
  }
}
