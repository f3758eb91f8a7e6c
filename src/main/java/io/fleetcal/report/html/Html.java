package io.fleetcal.report.html;

import io.fleetcal.numeric.Rounding;
import java.util.ArrayList;
import java.util.List;

/** An HTML or SVG element. Whatever is not itself an element is escaped, so text stays text. */
public final class Html {
  /** Keeps a page bounded whatever a user's cell holds. */
  private static final int MAX_TEXT = 600;

  private final String name;
  private final StringBuilder attributes = new StringBuilder();
  private final List<Object> children = new ArrayList<>();

  private Html(String name) {
    this.name = name;
  }

  /** An element from its name and classes, such as {@code td.number}, and its children. */
  public static Html of(String selector, Object... children) {
    List<String> parts = List.of(selector.split("\\.", -1));
    Html element = new Html(parts.get(0));
    if (parts.size() > 1) {
      element.with("class", String.join(" ", parts.subList(1, parts.size())));
    }
    return element.add(children);
  }

  /** Children with no element around them. */
  public static Html group(Object... children) {
    return new Html("").add(children);
  }

  /** Text that is never shortened, for callers that bound it themselves. */
  public static Html verbatim(String text) {
    Html group = group();
    group.children.add(text);
    return group;
  }

  public Html add(Object... more) {
    for (Object child : more) {
      children.add(child instanceof Html ? child : shorten(child.toString(), MAX_TEXT));
    }
    return this;
  }

  public Html with(String attribute, String value) {
    attributes.append(' ').append(attribute).append("=\"");
    escape(value, attributes);
    attributes.append('"');
    return this;
  }

  public Html with(String attribute, double coordinate) {
    return with(attribute, Rounding.fixed(coordinate, 1));
  }

  public static String shorten(String text, int length) {
    if (text.codePointCount(0, text.length()) <= length) {
      return text;
    }
    return text.substring(0, text.offsetByCodePoints(0, length - 1)) + "…";
  }

  @Override
  public String toString() {
    StringBuilder out = new StringBuilder();
    write(out);
    return out.toString();
  }

  private void write(StringBuilder out) {
    if (!name.isEmpty()) {
      out.append('<').append(name).append(attributes).append('>');
    }
    for (Object child : children) {
      if (child instanceof Html element) {
        element.write(out);
      } else {
        escape(child.toString(), out);
      }
    }
    if (!name.isEmpty()) {
      out.append("</").append(name).append('>');
    }
  }

  private static void escape(String text, StringBuilder out) {
    text.codePoints()
        .forEach(
            c -> {
              switch (c) {
                case '<' -> out.append("&lt;");
                case '>' -> out.append("&gt;");
                case '&' -> out.append("&amp;");
                case '"' -> out.append("&quot;");
                case '\n', '\t' -> out.append((char) c);
                default -> out.appendCodePoint(isUnprintable(c) ? 0xFFFD : c);
              }
            });
  }

  /** Controls, halves of a character, and overrides that would turn the text after them round. */
  private static boolean isUnprintable(int c) {
    return Character.isISOControl(c)
        || Character.getType(c) == Character.SURROGATE
        || (c >= 0x202A && c <= 0x202E)
        || (c >= 0x2066 && c <= 0x2069);
  }
}
