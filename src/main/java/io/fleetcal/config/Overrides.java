package io.fleetcal.config;

import io.fleetcal.InputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Changes a tree as {@code --set key.path=value} asks. */
final class Overrides {
  /** The keys whose value is a path, or a map with the key {@code path}. */
  static final Set<String> TABLES = Set.of("records", "instruments", "standards", "measurements");

  private static final Tree.Mapping EMPTY = new Tree.Mapping(Map.of(), Tree.COMMAND_LINE);

  private Overrides() {}

  static Tree apply(Tree root, String assignment) {
    String name = "--set " + assignment;
    int equals = assignment.indexOf('=');
    String path = assignment.substring(0, Math.max(equals, 0)).strip();
    List<String> keys = List.of(path.replaceAll("\\[(\\d+)]", ".$1").split("\\.", -1));
    if (keys.contains("") || keys.size() > YamlReader.MAX_DEPTH) {
      throw new InputException(name + ": write it as key.path=value, such as --set seed=2");
    }
    return put(root, List.of(), keys, value(assignment.substring(equals + 1), name), name);
  }

  /** Only brackets and quotes make it YAML, so that a glob or SQL needs no second quoting. */
  static Tree value(String text, String name) {
    String value = text.strip();
    if (value.matches("(?s)[\\[{].*[]}]|\"[^\"]*\"|'[^']*'")) {
      return YamlReader.argument(value, name);
    }
    return new Tree.Scalar(value, true, Tree.COMMAND_LINE);
  }

  /** Puts a value under the keys {@code rest} of a tree that lies under {@code above}. */
  static Tree put(Tree tree, List<String> above, List<String> rest, Tree value, String name) {
    if (rest.isEmpty()) {
      return value;
    }
    if (tree instanceof Tree.Sequence list) {
      String key = rest.get(0);
      int index = key.matches("\\d{1,9}") ? Integer.parseInt(key) : Integer.MAX_VALUE;
      if (index >= list.items().size()) {
        throw new InputException(
            "%s: %s is a list of %d, counted from 0, and has no item '%s'"
                .formatted(name, String.join(".", above), list.items().size(), key));
      }
      List<Tree> items = new ArrayList<>(list.items());
      List<String> below = rest.subList(1, rest.size());
      items.set(index, put(items.get(index), append(above, key), below, value, name));
      return new Tree.Sequence(items, list.line());
    }
    Tree.Mapping map =
        tree instanceof Tree.Mapping m ? m : longForm((Tree.Scalar) tree, above, name);
    // A name may hold dots itself, as in types.pt100.v2.noise.
    int taken = rest.size();
    while (taken > 1 && !map.entries().containsKey(String.join(".", rest.subList(0, taken)))) {
      taken--;
    }
    String key = String.join(".", rest.subList(0, taken));
    List<String> below = rest.subList(taken, rest.size());
    Tree.Entry old = map.entries().getOrDefault(key, new Tree.Entry(EMPTY, Tree.COMMAND_LINE));
    if (below.isEmpty()
        && value instanceof Tree.Scalar scalar
        && scalar.isNull()
        && map.entries().containsKey(key)) {
      return map.without(key);
    }
    Tree changed = put(old.value(), append(above, key), below, value, name);
    return map.with(key, new Tree.Entry(changed, below.isEmpty() ? Tree.COMMAND_LINE : old.line()));
  }

  /** The map that a short form stands for, so that a key can be added to it. */
  private static Tree.Mapping longForm(Tree.Scalar scalar, List<String> keys, String name) {
    if (scalar.isNull()) {
      return EMPTY;
    }
    String parent = keys.size() < 2 ? "" : keys.get(keys.size() - 2);
    String key;
    if (keys.size() == 1 && TABLES.contains(keys.get(0))) {
      key = "path";
    } else if (parent.equals("outputs")) {
      key = "equation";
    } else if (parent.equals("inputs") || parent.equals("parameters")) {
      key = "value";
    } else {
      throw new InputException(
          name + ": " + String.join(".", keys) + " is a single value, and has no keys");
    }
    return new Tree.Mapping(Map.of(key, new Tree.Entry(scalar, scalar.line())), scalar.line());
  }

  static List<String> append(List<String> keys, String key) {
    List<String> longer = new ArrayList<>(keys);
    longer.add(key);
    return longer;
  }
}
