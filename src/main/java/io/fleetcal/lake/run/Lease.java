package io.fleetcal.lake.run;

import io.fleetcal.lake.storage.Storage;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import org.apache.hadoop.fs.Path;

/**
 * Says that a process is at work in an output folder, so that others remove nothing meanwhile. It
 * locks nobody out, and it lapses by itself if the process is killed.
 */
public final class Lease implements AutoCloseable {

  /** Far shorter than the lapse, so that a few failed renewals or a long pause do no harm. */
  private static final Duration RENEWAL = Duration.ofMinutes(1);

  private static final Duration LAPSE = Duration.ofMinutes(30);
  private static final String FILE = "lease";
  private static final String MACHINE = machine();

  private final OutputFolder output;
  private final Path folder;
  private final Timer renewals = new Timer("fleetcal-lease", true);
  private boolean isClosed;

  private Lease(OutputFolder output, String id) {
    this.output = output;
    this.folder = new Path(output.work(), id);
  }

  static Lease take(OutputFolder output, String id) throws IOException {
    Lease lease = new Lease(output, id);
    try {
      lease.renew();
    } catch (IOException e) {
      lease.close();
      throw e;
    }
    lease.renewals.schedule(lease.new Renewal(), RENEWAL.toMillis(), RENEWAL.toMillis());
    return lease;
  }

  static Lease takeIfPossible(OutputFolder output) {
    String id = RunIds.after(List.of());
    try {
      if (output.storage().exists(output.runs())) {
        return take(output, id);
      }
    } catch (IOException e) {
      // Reading must not need the right to write.
    }
    return new Lease(output, id);
  }

  /** Whether the process that took this lease may still be running. */
  static boolean isLive(OutputFolder output, String id) throws IOException {
    Storage storage = output.storage();
    Path folder = new Path(output.work(), id);
    Path file = new Path(folder, FILE);
    try {
      List<String> holder = storage.text(file).orElse("").lines().toList();
      if (holder.size() == 3 && !MACHINE.isEmpty() && holder.get(0).equals(MACHINE)) {
        return holder.get(1).matches("\\d{1,18}")
            && ProcessHandle.of(Long.parseLong(holder.get(1))).isPresent();
      }
      long renewed = storage.modified(holder.isEmpty() ? folder : file);
      return System.currentTimeMillis() - renewed < LAPSE.toMillis();
    } catch (FileNotFoundException e) {
      // A lease that this user may not read is not theirs to sweep up.
      return storage.exists(folder);
    }
  }

  /** The holder's own folder, which goes with the lease. */
  Path folder() {
    return folder;
  }

  @Override
  public synchronized void close() {
    isClosed = true;
    renewals.cancel();
    try {
      output.storage().delete(folder);
      output.storage().deleteIfEmpty(output.work());
    } catch (IOException e) {
      // A later run sweeps up what is left.
    }
  }

  private synchronized void renew() throws IOException {
    if (isClosed) {
      return;
    }
    String holder = MACHINE + "\n" + ProcessHandle.current().pid() + "\nend\n";
    try {
      output.storage().replace(new Path(folder, FILE), holder);
    } catch (IOException e) {
      // Another process may have removed the empty parent just as this one made it.
      output.storage().replace(new Path(folder, FILE), holder);
    }
  }

  /** Names the space in which process ids have meaning; empty where that is not known. */
  private static String machine() {
    try {
      return Files.readString(java.nio.file.Path.of("/proc/sys/kernel/random/boot_id")).strip()
          + Files.readSymbolicLink(java.nio.file.Path.of("/proc/self/ns/pid"));
    } catch (IOException e) {
      return "";
    }
  }

  private final class Renewal extends TimerTask {
    @Override
    public void run() {
      try {
        renew();
      } catch (IOException e) {
        // The next renewal tries again, long before the lease lapses.
      }
    }
  }
}
