package io.fleetcal.job;

/**
 * One command's work. A job is built from its job file without Spark, so that a fault in the file
 * is reported at once.
 */
public interface Job {
  /** How a run ended. A job that cannot run throws instead. */
  enum Outcome {
    PUBLISHED,
    /** Written but not published, because too many rows were rejected. */
    WITHHELD
  }

  /** Checks that the job's tables exist and have the columns it needs. Writes nothing. */
  void check(Context context);

  Outcome run(Context context);
}
