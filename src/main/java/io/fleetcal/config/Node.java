package io.fleetcal.config;

import io.fleetcal.InputException;
import io.fleetcal.expression.Expression;
import io.fleetcal.numeric.Notation;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** One value of a job file. Every error that it raises names the file, the line and the key. */
public final class Node {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d++(\\.\\d*+)?|\\.\\d++)([eE][-+]?\\d{1,4})?");

  private final JobFile file;
  private final Tree tree;
  private final String path;
  private final int line;

  Node(JobFile file, Tree tree, String path, int line) {
    this.file = file;
    this.tree = tree;
    this.path = path;
    this.line = line;
  }

  /** The keys that lead here, such as {@code types.meter.noise}. */
  public String path() {
    return path;
  }

  public boolean isMap() {
    return tree instanceof Tree.Mapping;
  }

  public boolean isList() {
    return tree instanceof Tree.Sequence;
  }

  /** Whether this is text or a number; null is neither. */
  public boolean isScalar() {
    return tree instanceof Tree.Scalar && !isNull();
  }

  public boolean isNull() {
    return tree instanceof Tree.Scalar scalar && scalar.isNull();
  }

  /** Whether {@code --set} or {@code --output} gave this value. */
  public boolean isFromCommandLine() {
    return tree.line() == Tree.COMMAND_LINE;
  }

  /** The value of a key of this map; empty when the key is absent or null. */
  public Optional<Node> get(String key) {
    return Optional.ofNullable(mapping().entries().get(key))
        .map(entry -> child(key, entry))
        .filter(node -> !node.isNull());
  }

  public boolean has(String key) {
    return get(key).isPresent();
  }

  public Node require(String key) {
    return get(key).orElseThrow(() -> error("the key '" + key + "' is missing. Add it."));
  }

  /** The entries of this map in the file's order, null values among them. */
  public Map<String, Node> entries() {
    Map<String, Node> entries = new LinkedHashMap<>();
    mapping().entries().forEach((key, entry) -> entries.put(key, child(key, entry)));
    return entries;
  }

  /** The items of the list under a key; none if the key is absent. */
  List<Node> itemsOf(String key) {
    return get(key).map(Node::items).orElse(List.of());
  }

  /** The entries of the map under a key; none if the key is absent. */
  public Map<String, Node> entriesOf(String key) {
    return get(key).map(Node::entries).orElse(Map.of());
  }

  public List<Node> items() {
    if (!(tree instanceof Tree.Sequence list)) {
      throw expected("a list, such as [a, b]");
    }
    List<Node> items = new ArrayList<>();
    for (Tree item : list.items()) {
      items.add(new Node(file, item, path + "[" + items.size() + "]", item.line()));
    }
    return items;
  }

  /** The scalar as it was written. */
  public String text() {
    if (tree instanceof Tree.Scalar scalar && !scalar.isNull()) {
      return scalar.text();
    }
    throw expected("a single value");
  }

  /** A finite number, or an expression without names such as {@code 1/3}. */
  public double number() {
    if (!isScalar()) {
      throw expected("a number");
    }
    refuseNotation();
    double value;
    if (NUMBER.matcher(arithmetic()).matches()) {
      value = Double.parseDouble(arithmetic());
    } else {
      Expression expression;
      try {
        expression = Expression.parse(arithmetic());
      } catch (InputException e) {
        throw expected("a number, such as 0.25 or 2.5e-6");
      }
      if (!expression.names().isEmpty()) {
        throw expected("a number");
      }
      value = expression.evaluate(name -> Double.NaN);
    }
    if (!Double.isFinite(value)) {
      throw expected("a finite number");
    }
    return value;
  }

  /** A whole number; {@code 1e6} and {@code 1_000_000} are ones. */
  public long integer() {
    if (!isScalar()) {
      throw expected("a whole number");
    }
    String digits = arithmetic().replace("_", "");
    try {
      boolean isLiteral = digits.length() < 100 && NUMBER.matcher(digits).matches();
      return (isLiteral ? new BigDecimal(digits) : new BigDecimal(number())).longValueExact();
    } catch (ArithmeticException | InputException e) {
      throw expected("a whole number");
    }
  }

  /** A whole number from {@code min} to {@code max}. */
  public long integer(long min, long max) {
    long value = integer();
    if (value < min || value > max) {
      throw expected("a whole number from " + min + " to " + max);
    }
    return value;
  }

  /** A number strictly between 0 and 1. */
  public double probability() {
    double value = number();
    if (value <= 0 || value >= 1) {
      throw expected("a fraction between 0 and 1, such as 0.95");
    }
    return value;
  }

  public boolean bool() {
    return switch (isScalar() ? text().toLowerCase(Locale.ROOT) : "") {
      case "true", "yes" -> true;
      case "false", "no" -> false;
      default -> throw expected("true or false");
    };
  }

  /** The constant whose name, in lower case, this is. */
  public <E extends Enum<E>> E choice(Class<E> type) {
    E[] constants = type.getEnumConstants();
    List<String> names =
        Arrays.stream(constants).map(c -> c.name().toLowerCase(Locale.ROOT)).toList();
    int index = isScalar() ? names.indexOf(text().toLowerCase(Locale.ROOT)) : -1;
    if (index < 0) {
      throw expected("one of " + String.join(", ", names));
    }
    return constants[index];
  }

  public Expression expression() {
    if (!isScalar()) {
      throw expected("a number or an expression");
    }
    refuseNotation();
    return within(() -> Expression.parse(text()));
  }

  /** As arithmetic, {@code 0.20+-0.01} would be an exact 0.19. */
  void refuseNotation() {
    Optional<String> advice = Notation.ofNumber(text());
    if (advice.isPresent()) {
      throw error(advice.get());
    }
  }

  /**
   * An absolute path for Hadoop's {@code Path(String)}. A relative one is taken from the job file's
   * folder or, if the command line gave it, from the working directory.
   */
  public String location() {
    if (!isScalar() || text().isBlank()) {
      throw expected("a path");
    }
    return isFromCommandLine()
        ? Locations.fromCommandLine(text())
        : Locations.resolve(Locations.parent(file.location()), text());
  }

  /** Refuses any other key of this map, naming a near miss or else the valid ones. */
  public Node allowKeys(String... keys) {
    return allowKeys(List.of(keys));
  }

  /** Refuses any other key of this map, naming a near miss or else the valid ones. */
  public Node allowKeys(Collection<String> keys) {
    file.noteKeys(path, keys);
    for (Map.Entry<String, Tree.Entry> entry : mapping().entries().entrySet()) {
      String key = entry.getKey();
      if (!keys.contains(key)) {

        throw new Node(file, tree, path, entry.getValue().line())
            .error(
                "unknown key '"
                    + shorten(key)
                    + "'. "
                    + advice(key, child(key, entry.getValue()), keys));
      }
    }
    return this;
  }

  private static String advice(String key, Node value, Collection<String> keys) {
    boolean isBare = value.isNull();
    if (isBare && key.matches("\\d.*")) {
      return "A comma ends a value here: write decimals with a point.";
    }
    if (isBare && key.contains(")")) {
      return "A comma ends a value inside { }: put the expression in quotes.";
    }
    if (isBare && key.contains(":")) {
      return "Put a space after the colon.";
    }
    return ((Nearest.to(key, keys).isPresent() ? "" : "Remove it.") + Nearest.hint(key, keys))
        .strip();
  }

  /** Runs a step that knows nothing of job files, and gives its errors this node's place. */
  public <T> T within(Supplier<T> step) {
    try {
      return step.get();
    } catch (InputException e) {
      throw e.getMessage().startsWith(file.name() + ", ") ? e : error(e.getMessage());
    }
  }

  /** As {@link #within}, for a step that only checks. */
  void check(Runnable step) {
    within(
        () -> {
          step.run();
          return this;
        });
  }

  /** An error at this node, for the caller to throw. */
  public InputException error(String message) {
    String place = line == Tree.COMMAND_LINE ? "as set on the command line" : "line " + line;
    return new InputException(
        file.name() + ", " + place + ": " + (path.isEmpty() ? "" : path + ": ") + message);
  }

  /** This value as YAML, without comments or layout: equal text means equal settings. */
  public String toYaml() {
    return YamlWriter.write(tree);
  }

  private InputException expected(String what) {
    String found = isMap() ? "a map" : isList() ? "a list" : "nothing";
    return error(
        "expected " + what + ", but found " + (isScalar() ? "'" + shorten(text()) + "'" : found));
  }

  private static String shorten(String text) {
    return text.length() > 80 ? text.substring(0, 77) + "..." : text;
  }

  private String arithmetic() {
    return text().strip().replace('\u2212', '-').replace('\u2013', '-');
  }

  private Tree.Mapping mapping() {
    if (tree instanceof Tree.Mapping mapping) {
      return mapping;
    }
    throw expected("a map of keys and values");
  }

  private Node child(String key, Tree.Entry entry) {
    return new Node(file, entry.value(), path.isEmpty() ? key : path + "." + key, entry.line());
  }
}
