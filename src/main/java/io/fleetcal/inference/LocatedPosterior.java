package io.fleetcal.inference;

import io.fleetcal.distribution.Distribution;
import io.fleetcal.inference.JointPrior.Coordinate;
import io.fleetcal.inference.JointPrior.Term;
import io.fleetcal.inference.sampling.InferenceException;
import io.fleetcal.inference.sampling.ModeSearch;
import io.fleetcal.numeric.random.RandomStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A posterior and its modes, in coordinates that have the digits to resolve it. A normal score
 * places a quantity only to about 1e-15 of its prior's width, so a prior of ±1e9 would round
 * readings of 1e-6.
 *
 * @param prior the stated one, or the same distribution in finer coordinates
 */
public record LocatedPosterior(JointPrior prior, PosteriorDensity density, ModeSearch search) {
  /** A posterior narrower than this share of its prior has under 10,000 steps to its sd. */
  private static final double NARROW = 1e-11;

  /** Below this share, a posterior that cannot be magnified has too few steps to be believed. */
  private static final double UNRESOLVED = 1e-14;

  /** A prior this wide was most likely written to mean no bound at all, as ±1e30 is. */
  private static final double VAST = 1e12;

  public static LocatedPosterior of(
      JointPrior stated, List<Likelihood> likelihoods, RandomStream stream) {
    LocatedPosterior coarse;
    Map<Term, Link.Magnified> finer;
    try {
      coarse = search(stated, likelihoods, stream);
    } catch (InferenceException e) {
      // Steps far wider than the posterior look like a plateau, and give no mode to magnify.
      finer = vastPriors(stated);
      if (finer.isEmpty()) {
        throw e;
      }
      return search(replace(stated, finer), likelihoods, stream);
    }
    finer = coarse.unresolvedPriors();
    return finer.isEmpty() ? coarse : search(replace(stated, finer), likelihoods, stream);
  }

  private static LocatedPosterior search(
      JointPrior prior, List<Likelihood> likelihoods, RandomStream stream) {
    PosteriorDensity density = new PosteriorDensity(prior, likelihoods);
    Factor.checkSize(density);
    return new LocatedPosterior(prior, density, ModeSearch.of(density, stream));
  }

  private static Map<Term, Link.Magnified> vastPriors(JointPrior prior) {
    Map<Term, Link.Magnified> finer = new HashMap<>();
    for (Term term : prior.terms()) {
      Distribution distribution = term.link().distribution();
      if (distribution != null
          && !distribution.isDiscrete()
          && Math.abs(distribution.scale()) > VAST
          && isAlone(prior, term)) {
        double nearZero = Math.max(distribution.lower(), Math.min(distribution.upper(), 0));
        finer.put(
            term, Link.Magnified.about(nearZero, distribution, Math.abs(distribution.scale())));
      }
    }
    return finer;
  }

  private Map<Term, Link.Magnified> unresolvedPriors() {
    Map<Term, Link.Magnified> finer = new HashMap<>();
    double[][] axes = search.axes();
    for (Term term : prior.terms()) {
      Link link = term.link();
      Distribution distribution = link.distribution();
      if (distribution == null || distribution.isDiscrete() || term.coordinates().length == 0) {
        continue;
      }
      double score = term.score(search.peak());
      double value = link.value(score);
      double slope = link.slope(score, value);
      double sd =
          slope
              * Math.sqrt(
                  Arrays.stream(axes).mapToDouble(term::score).map(step -> step * step).sum());
      double width =
          Math.max(distribution.isNormal() ? 0 : slope, Math.abs(value - distribution.location()));
      if (sd < NARROW * width && isAlone(prior, term)) {
        finer.put(term, Link.Magnified.about(value, distribution, width));
      } else if (sd < UNRESOLVED * width) {
        throw new InferenceException(
            "the prior of '"
                + prior.names().get(term.quantity())
                + "' is too wide for readings this sharp, and is correlated; narrow it, or use `dist: flat`");
      }
    }
    return finer;
  }

  private static JointPrior replace(JointPrior prior, Map<Term, Link.Magnified> finer) {
    List<Term> terms = new ArrayList<>(prior.terms());
    List<Coordinate> coordinates = new ArrayList<>(prior.coordinates());
    Map<Integer, Double> starts = new HashMap<>(prior.starts());
    finer.forEach(
        (term, link) -> {
          int coordinate = term.coordinates()[0];
          terms.set(
              terms.indexOf(term),
              new Term(term.quantity(), link, term.coordinates(), new double[] {1}));
          coordinates.set(
              coordinate, new Coordinate(coordinates.get(coordinate).name(), link.kind()));
          starts.put(coordinate, link.start());
        });
    return new JointPrior(prior.names(), terms, coordinates, prior.blocks(), starts);
  }

  private static boolean isAlone(JointPrior prior, Term term) {
    return term.coordinates().length == 1
        && !prior.isInBlock(term.coordinates()[0])
        && prior.terms().stream()
                .flatMapToInt(other -> Arrays.stream(other.coordinates()))
                .filter(i -> i == term.coordinates()[0])
                .count()
            == 1;
  }
}
