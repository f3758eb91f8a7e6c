package io.fleetcal.inference.sampling;

/**
 * What chains saw while they drew. Tallies of one posterior add.
 *
 * @param repeats the sum over runs of correlated draws of their squared lengths
 * @param weights the sum of the proposals' weights, in units of the pilot's evidence
 * @param logLikelihoods the sum over the draws
 */
public record ChainTally(
    long draws,
    double repeats,
    long proposals,
    double weights,
    double squaredWeights,
    double logLikelihoods) {

  /** With fewer effective draws, a mean is not known to a tenth of its u. */
  private static final double LEAST_EFFECTIVE = 100;

  /** Under 5 % of effective draws deserve a warning, and fail a short run. */
  private static final double LOW_DRAWS_PER_EFFECTIVE = 20;

  /** Beyond this a few weights rule, and their own count of effective draws is unreliable. */
  private static final double MOST_DRAWS_PER_EFFECTIVE = 2000;

  public static final int SIZE = 6;

  public static final String TOO_FEW =
      "the sampler found too few effective draws to trust; the posterior may be improper or very"
          + " irregular. Narrow the priors, add observations, or use fewer unknowns";

  /** The total that {@link #addTo} has left at this place. */
  public static ChainTally read(double[] sums, int at) {
    return new ChainTally(
        (long) sums[at],
        sums[at + 1],
        (long) sums[at + 2],
        sums[at + 3],
        sums[at + 4],
        sums[at + 5]);
  }

  public void addTo(double[] sums, int at) {
    sums[at] += (double) draws;
    sums[at + 1] += repeats;
    sums[at + 2] += (double) proposals;
    sums[at + 3] += weights;
    sums[at + 4] += squaredWeights;
    sums[at + 5] += logLikelihoods;
  }

  /** Whether the draws are worth too few to be believed. */
  public boolean hasCollapsed() {
    double effective = effectiveDraws();
    return !(effective >= Math.min(LEAST_EFFECTIVE, draws / LOW_DRAWS_PER_EFFECTIVE)
        && effective >= draws / MOST_DRAWS_PER_EFFECTIVE);
  }

  public boolean isInefficient() {
    return effectiveDraws() < draws / LOW_DRAWS_PER_EFFECTIVE;
  }

  /** How many independent draws these are worth. One outsize weight brings it down. */
  public double effectiveDraws() {
    double byRepeats = (double) draws * draws / repeats;
    return proposals == 0 ? byRepeats : Math.min(byRepeats, weights * weights / squaredWeights);
  }
}
