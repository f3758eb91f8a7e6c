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

  public static LocatedPosterior of(
      JointPrior stated, List<Likelihood> likelihoods, RandomStream stream) {
    LocatedPosterior coarse = search(stated, likelihoods, stream);
    JointPrior finer = coarse.magnified();
    return finer.terms().equals(stated.terms()) ? coarse : search(finer, likelihoods, stream);
  }

  private static LocatedPosterior search(
      JointPrior prior, List<Likelihood> likelihoods, RandomStream stream) {
    PosteriorDensity density = new PosteriorDensity(prior, likelihoods);
    Factor.checkSize(density);
    return new LocatedPosterior(prior, density, ModeSearch.of(density, stream));
  }

  private JointPrior magnified() {
    List<Term> terms = new ArrayList<>(prior.terms());
    List<Coordinate> coordinates = new ArrayList<>(prior.coordinates());
    Map<Integer, Double> starts = new HashMap<>(prior.starts());
    double[][] axes = search.axes();
    for (int t = 0; t < terms.size(); t++) {
      Term term = terms.get(t);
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
      if (sd < NARROW * width && isAlone(term)) {
        int coordinate = term.coordinates()[0];
        Link.Magnified finer = Link.Magnified.about(value, distribution, width);
        terms.set(t, new Term(term.quantity(), finer, term.coordinates(), new double[] {1}));
        coordinates.set(
            coordinate, new Coordinate(coordinates.get(coordinate).name(), finer.kind()));
        starts.put(
            coordinate, finer.flat() instanceof Link.Linear flat ? value / flat.scale() : 0.0);
      } else if (sd < UNRESOLVED * width) {
        throw new InferenceException(
            "the prior of '"
                + prior.names().get(term.quantity())
                + "' is too wide for readings this sharp, and is correlated; narrow it, or use `dist: flat`");
      }
    }
    return new JointPrior(prior.names(), terms, coordinates, prior.blocks(), starts);
  }

  private boolean isAlone(Term term) {
    int coordinate = term.coordinates()[0];
    return term.coordinates().length == 1
        && !prior.isInBlock(coordinate)
        && prior.terms().stream()
                .filter(other -> Arrays.stream(other.coordinates()).anyMatch(i -> i == coordinate))
                .count()
            == 1;
  }
}
