package io.fleetcal.config;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A YAML document as written. Scalars stay text, so that the key decides what {@code 007} is. */
sealed interface Tree {
  /** The line of whatever came from the command line. */
  int COMMAND_LINE = 0;

  /** Counted from 1. */
  int line();

  /** A scalar is plain when it was written without quotes. */
  record Scalar(String text, boolean plain, int line) implements Tree {
    private static final Set<String> NULLS = Set.of("", "~", "null", "Null", "NULL");

    boolean isNull() {
      return plain && NULLS.contains(text);
    }
  }

  record Sequence(List<Tree> items, int line) implements Tree {}

  /** A value, and the line of its key. */
  record Entry(Tree value, int line) {}

  record Mapping(Map<String, Entry> entries, int line) implements Tree {
    Mapping with(String key, Entry entry) {
      Map<String, Entry> copy = new LinkedHashMap<>(entries);
      copy.put(key, entry);
      return new Mapping(Collections.unmodifiableMap(copy), line);
    }

    Mapping without(String key) {
      Map<String, Entry> copy = new LinkedHashMap<>(entries);
      copy.remove(key);
      return new Mapping(Collections.unmodifiableMap(copy), line);
    }
  }
}
