package io.fleetcal.config;

import io.fleetcal.InputException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Parse;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.NodeEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;

/** Builds a {@link Tree} from the parser's events, so that every limit holds while reading. */
final class YamlReader {

  /** Far above any real job. With the next three, it bounds the time and memory of a bad file. */
  static final int MAX_BYTES = 4 << 20;

  static final int MAX_DEPTH = 50;
  private static final int MAX_ALIASES = 10_000;
  private static final long MAX_EXPANDED_CHARACTERS = 4L * MAX_BYTES;

  private enum Origin {
    FILE,
    COMMAND_LINE
  }

  private record Anchored(Tree tree, long size, int height) {}

  private final String name;
  private final boolean commandLine;
  private final Iterator<Event> events;
  private final Map<String, Anchored> anchors = new HashMap<>();
  private int aliases;
  private long size;
  private int deepest;

  private YamlReader(String text, String name, Origin origin) {
    this.name = name;
    this.commandLine = origin == Origin.COMMAND_LINE;
    LoadSettings settings =
        LoadSettings.builder()
            .setCodePointLimit(2 * MAX_BYTES)
            .setBufferSize(text.length() + 2)
            .build();
    this.events = new Parse(settings).parseString(text).iterator();
  }

  static Tree file(byte[] bytes, String name) {
    if (bytes.length > MAX_BYTES) {
      throw new InputException(
          name + ": a job file may have at most 4 MB. Put long lists of data in a table.");
    }
    return read(decode(bytes), name, Origin.FILE);
  }

  static Tree argument(String text, String name) {
    return read(text, name, Origin.COMMAND_LINE);
  }

  private static Tree read(String text, String name, Origin origin) {
    try {
      return new YamlReader(text, name, origin).document();
    } catch (MarkedYamlEngineException e) {
      throw new InputException(explain(e, name), e);
    } catch (ReaderException e) {
      long line = 1 + text.codePoints().limit(e.getPosition()).filter(c -> c == '\n').count();
      throw new InputException(
          String.format(
              Locale.ROOT,
              "%s, line %d: the character U+%04X cannot stand in YAML. Is this a job file? Save it"
                  + " as plain text.",
              name,
              line,
              e.getCodePoint()),
          e);
    } catch (YamlEngineException | IllegalArgumentException | IndexOutOfBoundsException e) {
      // The scanner lets a malformed escape or directive through as the JDK's own exceptions.
      throw new InputException(name + ": not valid YAML: " + e.getMessage(), e);
    }
  }

  private static String decode(byte[] bytes) {
    String text;
    try {
      text = charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      text = new String(bytes, Charset.forName("windows-1252"));
    }
    // A no-break space pasted from a web page looks like indentation and is none.
    return (text.startsWith("\uFEFF") ? text.substring(1) : text)
        .replace("\r\n", "\n")
        .replace('\u00A0', ' ');
  }

  /** YAML 1.2, section 5.2: by the byte-order mark, or by the zeros in the first character. */
  private static Charset charsetOf(byte[] b) {
    if (b.length >= 4 && b[0] == 0 && b[1] == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (b.length >= 4 && b[2] == 0 && b[3] == 0) {
      return Charset.forName("UTF-32LE");
    }
    if (b.length >= 2 && (b[0] == 0 || (b[0] == (byte) 0xFE && b[1] == (byte) 0xFF))) {
      return StandardCharsets.UTF_16BE;
    }
    if (b.length >= 2 && (b[1] == 0 || (b[0] == (byte) 0xFF && b[1] == (byte) 0xFE))) {
      return StandardCharsets.UTF_16LE;
    }
    return StandardCharsets.UTF_8;
  }

  private static String explain(MarkedYamlEngineException e, String name) {
    String problem = e.getProblem();
    String place =
        e.getProblemMark()
            .map(m -> ", line " + (m.getLine() + 1) + ", column " + (m.getColumn() + 1))
            .orElse("");
    String context =
        e.getContextMark()
            .map(m -> " (" + e.getContext() + " that begins in line " + (m.getLine() + 1) + ")")
            .orElse("");
    String remedy =
        problem.contains("TAB")
            ? "Indent with spaces, not tabs."
            : "Check the indentation and the brackets, and quote text that holds ': ' or begins"
                + " with one of ` * & [ { % @.";
    return name + place + ": not valid YAML: " + problem + context + ". " + remedy;
  }

  private Tree document() {
    events.next();
    if (events.next().getEventId() == Event.ID.StreamEnd) {
      return new Tree.Scalar("", true, 1);
    }
    Tree root = node(events.next(), 0);
    events.next();
    Event next = events.next();
    if (next.getEventId() != Event.ID.StreamEnd
        && !(node(events.next(), 0) instanceof Tree.Scalar rest
            && rest.isNull()
            && events.next().getEventId() == Event.ID.DocumentEnd
            && events.next().getEventId() == Event.ID.StreamEnd)) {
      throw error(next, "a second document begins here. A job file holds one job.");
    }
    return root;
  }

  private Tree node(Event event, int depth) {
    if (event instanceof AliasEvent alias) {
      return alias(alias, depth);
    }
    long sizeBefore = size;
    int deepestBefore = deepest;
    deepest = 0;
    grow(event, 1, depth);
    Tree tree;
    if (event instanceof ScalarEvent scalar) {
      scalar.getTag().ifPresent(tag -> checkTag(event, tag));
      grow(event, scalar.getValue().length(), depth);
      boolean isText = scalar.getTag().filter(tag -> tag.endsWith(":str")).isPresent();
      tree = new Tree.Scalar(scalar.getValue(), scalar.isPlain() && !isText, line(event));
    } else {
      ((CollectionStartEvent) event).getTag().ifPresent(tag -> checkTag(event, tag));
      boolean isMap = event.getEventId() == Event.ID.MappingStart;
      tree = isMap ? mapping(event, depth) : sequence(event, depth);
    }
    Anchored anchored = new Anchored(tree, size - sizeBefore, deepest - depth);
    ((NodeEvent) event).getAnchor().ifPresent(anchor -> anchors.put(anchor.getValue(), anchored));
    deepest = Math.max(deepest, deepestBefore);
    return tree;
  }

  private void checkTag(Event event, String tag) {
    if (!tag.matches("tag:yaml\\.org,2002:(str|int|float|bool|null|map|seq)")) {
      throw error(event, "the tag " + tag + " means nothing here. Remove it, or quote the text.");
    }
  }

  private Tree alias(AliasEvent event, int depth) {
    String label = event.getAlias().getValue();
    Anchored anchored = anchors.get(label);
    if (anchored == null) {
      throw error(
          event,
          "no anchor &" + label + " is complete before this alias. Quote text that begins with *.");
    }
    if (++aliases > MAX_ALIASES) {
      throw error(event, "a job file may have at most " + MAX_ALIASES + " aliases.");
    }
    grow(event, anchored.size(), depth + anchored.height());
    return anchored.tree();
  }

  private void grow(Event event, long characters, int depth) {
    size += characters;
    deepest = Math.max(deepest, depth);
    if (depth > MAX_DEPTH) {
      throw error(event, "a job file may be nested at most " + MAX_DEPTH + " levels deep.");
    }
    if (size > MAX_EXPANDED_CHARACTERS) {
      throw error(event, "with its aliases written out, a job file may have at most 16 MB.");
    }
  }

  private Tree sequence(Event start, int depth) {
    Commas commas = new Commas();
    List<Tree> items = new ArrayList<>();
    for (Event e = events.next(); e.getEventId() != Event.ID.SequenceEnd; e = events.next()) {
      items.add(node(e, depth + 1));
      commas.add(e);
    }
    if (commas.areDecimal()) {
      throw error(
          start,
          "this list seems to have decimal commas, and 1,5 is two numbers. Write decimals with a point, or put a space after every comma.");
    }
    return new Tree.Sequence(items, line(start));
  }

  private Tree mapping(Event start, int depth) {
    Map<String, Tree.Entry> entries = new LinkedHashMap<>();
    Map<String, Integer> lines = new HashMap<>();
    for (Event e = events.next(); e.getEventId() != Event.ID.MappingEnd; e = events.next()) {
      if (!(node(e, depth + 1) instanceof Tree.Scalar key)) {
        throw error(e, "a key must be a name, not a list or a map.");
      }
      Integer earlier = lines.put(key.text(), line(e));
      if (earlier != null) {
        String first = commandLine ? "" : ", first in line " + earlier;
        throw error(e, "duplicate key '" + key.text() + "'" + first + ". Keep one of the two.");
      }
      Tree value = node(events.next(), depth + 1);
      if (key.plain() && key.text().equals("<<")) {
        merge(e, value, entries);
      } else {
        entries.put(key.text(), new Tree.Entry(value, line(e)));
      }
    }
    return new Tree.Mapping(entries, line(start));
  }

  private void merge(Event at, Tree value, Map<String, Tree.Entry> entries) {
    for (Tree source : value instanceof Tree.Sequence list ? list.items() : List.of(value)) {
      if (!(source instanceof Tree.Mapping mapping)) {
        throw error(at, "<< takes a map, such as *common, or a list of maps.");
      }
      mapping.entries().forEach(entries::putIfAbsent);
    }
  }

  private int line(Event event) {
    return commandLine ? Tree.COMMAND_LINE : event.getStartMark().map(Mark::getLine).orElse(0) + 1;
  }

  /** Tells [1,5, 1,7] by its spacing from [1,5,1,7] and [1, 5, 1, 7], which are whole numbers. */
  private static final class Commas {
    private int end = -1;
    private int tight;
    private boolean wasTight;
    private boolean isOtherList;

    void add(Event item) {
      if (isOtherList) {
        return;
      }
      boolean isTight = end >= 0 && item.getStartMark().map(Mark::getIndex).orElse(0) == end + 1;
      isOtherList |=
          (isTight && wasTight)
              || !(item instanceof ScalarEvent scalar
                  && scalar
                      .getValue()
                      .matches(isTight ? "\\d+([eE][-+]?\\d+)?" : "[-+\u2212]?\\d+"));
      tight += isTight ? 1 : 0;
      wasTight = isTight;
      end = item.getEndMark().map(Mark::getIndex).orElse(-1);
    }

    boolean areDecimal() {
      return !isOtherList && tight > 1;
    }
  }

  private InputException error(Event event, String message) {
    return new InputException(name + (commandLine ? "" : ", line " + line(event)) + ": " + message);
  }
}
