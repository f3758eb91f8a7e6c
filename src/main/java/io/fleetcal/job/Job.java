package io.fleetcal.job;

/**
 * One command's work. A job is built from its job file without Spark, so that a fault in the file
 * is reported at once.
 */
public interface Job {

  /** Checks that the job's tables exist and have the columns it needs. Writes nothing. */
  void check(Context context);

  /** Writes a run. It prints nothing but progress and warnings, through the context. */
  JobResult run(Context context);
}
