package io.fleetcal.lake.text;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The words of a Spark SQL expression that may be columns. Some will be keywords. */
public final class SqlText {
  private static final Pattern TOKEN =
      Pattern.compile(
          "'(?:[^'\\\\]++|\\\\.)*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"|`(?<quoted>(?:[^`]++|``)*+)`"
              + "|(?<word>[\\p{L}\\p{N}_]++)(?<call>\\s*+\\()?|(?<bracket>[()])");

  /** The functions that take text, and the operators that take it on their left. */
  private static final Pattern TEXT_FUNCTION =
      Pattern.compile(
          "(?i)replace|translate|regexp.*|concat.*|substr.*|split.*|[lrb]?trim|[lr]pad|left|right"
              + "|upper|lower|length|instr|contains|startswith|endswith|string"
              + "|(try_)?to_(number|date|timestamp.*)|unix_timestamp");

  private static final Pattern TEXT_OPERATOR =
      Pattern.compile(
          "(?i)\\s*(\\|\\||(not\\s+)?[ri]?like\\b|regexp\\b|(as\\s+|::\\s*)(string|varchar))");

  private SqlText() {}

  public static Set<String> words(String sql) {
    return words(sql, (token, call) -> true);
  }

  /** The words that the expression takes apart or joins as text. */
  public static Set<String> textWords(String sql) {
    return words(
        sql,
        (token, call) ->
            TEXT_FUNCTION.matcher(call).matches()
                || TEXT_OPERATOR.matcher(sql).region(token.end(), sql.length()).lookingAt()
                || sql.substring(0, token.start()).stripTrailing().endsWith("||"));
  }

  /** Whether it has only names, numbers, brackets and the four operations. */
  public static boolean isArithmetic(String sql) {
    String shape = sql.replaceAll("`[^`]*`|[\\p{L}\\p{N}_.]+", "x").replaceAll("\\s", "");
    return shape.matches("[-+*/()x]+") && !shape.contains("xx") && !shape.contains("x(");
  }

  public static String quoted(String name) {
    return "`" + name.replace("`", "``") + "`";
  }

  /** {@code isKept} is given a word's place, and the function whose argument it is. */
  private static Set<String> words(String sql, BiPredicate<Matcher, String> isKept) {
    Set<String> words = new LinkedHashSet<>();
    Deque<String> calls = new ArrayDeque<>();
    Matcher token = TOKEN.matcher(sql);
    while (token.find()) {
      String quoted = token.group("quoted");
      String word = quoted == null ? token.group("word") : quoted.replace("``", "`");
      if (token.group("call") != null || "(".equals(token.group("bracket"))) {
        calls.push(word == null ? "" : word);
      } else if (token.group("bracket") != null) {
        calls.poll();
      } else if (word != null && (quoted != null || !word.matches("\\d+"))) {
        String call =
            calls.stream()
                .filter(name -> !name.matches("(?i)coalesce|nvl|ifnull|nullif"))
                .findFirst()
                .orElse("");
        if (isKept.test(token, call)) {
          words.add(word);
        }
      }
    }
    return words;
  }
}
