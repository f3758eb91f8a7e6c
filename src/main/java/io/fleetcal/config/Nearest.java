package io.fleetcal.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Finds the name that a misspelt one most likely meant. */
public final class Nearest {

  /** Only so many characters count, since the distance costs the product of two lengths. */
  private static final int COMPARED = 60;

  /** A shorter word, such as u, begins too many others. */
  private static final int SHORTEST_STEM = 3;

  /** Enough for the keys of any map in a job file; a wide table's columns are cut off. */
  private static final int LISTED = 40;

  private Nearest() {}

  /** The nearest candidate, if it is a near miss. */
  public static Optional<String> to(String word, Collection<String> candidates) {
    return candidates.stream()
        .filter(c -> isNearMiss(comparable(word), comparable(c)))
        .min(Comparator.comparingDouble(c -> score(comparable(word), comparable(c))));
  }

  /**
   * The sentence that ends an error message, after a space: the near miss, or else the candidates.
   * Empty if there are none.
   */
  public static String hint(String word, Collection<String> candidates) {
    List<String> all = candidates.stream().distinct().toList();
    String listed =
        String.join(", ", all.subList(0, Math.min(all.size(), LISTED)))
            + (all.size() > LISTED ? " and " + (all.size() - LISTED) + " more" : "");
    return to(word, all)
        .map(near -> " Did you mean '" + near + "'?")
        .orElse(all.isEmpty() ? "" : " Known here: " + listed + ".");
  }

  /** At most a third of the characters differ, or one word is the other cut short. */
  private static boolean isNearMiss(String a, String b) {
    boolean isCutShort =
        Math.min(a.length(), b.length()) >= SHORTEST_STEM && (a.startsWith(b) || b.startsWith(a));
    return isCutShort || 3 * distance(a, b) <= Math.max(a.length(), b.length());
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
