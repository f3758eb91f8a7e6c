package io.fleetcal.lake.input;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The words of a Spark SQL expression that may be columns. Some will be keywords. */
final class SqlText {
  private static final Pattern TOKEN =
      Pattern.compile(
          "'(?:[^'\\\\]++|\\\\.)*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"|`(?<quoted>(?:[^`]++|``)*+)`"
              + "|(?<word>[\\p{L}\\p{N}_]++)(?<call>\\s*+\\()?");

  private SqlText() {}

  static Set<String> words(String sql) {
    Set<String> words = new LinkedHashSet<>();
    Matcher token = TOKEN.matcher(sql);
    while (token.find()) {
      String word = token.group("word");
      if (token.group("quoted") != null) {
        words.add(token.group("quoted").replace("``", "`"));
      } else if (word != null && token.group("call") == null && !word.matches("\\d+")) {
        words.add(word);
      }
    }
    return words;
  }

  static String quoted(String name) {
    return "`" + name.replace("`", "``") + "`";
  }
}
