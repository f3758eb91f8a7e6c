package io.fleetcal.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds the name that a misspelt one most likely meant. */
public final class Nearest {

  /** Only so many characters count, since the distance costs the product of two lengths. */
  private static final int COMPARED = 60;

  private Nearest() {}

  /** The nearest candidate, however far; empty only when there is none. */
  public static Optional<String> to(String word, Collection<String> candidates) {
    return candidates.stream()
        .min(Comparator.comparingDouble(c -> score(comparable(word), comparable(c))));
  }

  /** The question that ends an error message, after a space; empty if there is no candidate. */
  public static String hint(String word, Collection<String> candidates) {
    return to(word, candidates).map(near -> " Did you mean '" + near + "'?").orElse("");
  }

  /** Whether one word is near enough to the other to be a slip of the finger. */
  public static boolean isSlip(String word, String meant) {
    return 4 * distance(comparable(word), comparable(meant)) <= meant.length();
  }

  private static String comparable(String word) {
    return word.substring(0, Math.min(word.length(), COMPARED)).toLowerCase(Locale.ROOT);
  }

  private static double score(String a, String b) {
    double share = distance(a, b) / (double) Math.max(1, Math.max(a.length(), b.length()));
    return a.startsWith(b) || b.startsWith(a) ? share / 2 : share;
  }

  /** Insertions, deletions, replacements, and swaps of neighbours. */
  private static int distance(String a, String b) {
    int[][] d = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          d[i][j] = i + j;
          continue;
        }
        int replace = d[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        d[i][j] = Math.min(replace, Math.min(d[i - 1][j], d[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          d[i][j] = Math.min(d[i][j], d[i - 2][j - 2] + 1);
        }
      }
    }
    return d[a.length()][b.length()];
  }
}
