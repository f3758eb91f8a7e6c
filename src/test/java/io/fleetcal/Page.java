package io.fleetcal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A Markdown page of the manual. */
record Page(Path file) {
  private static final Pattern FENCE = Pattern.compile("(?ms)^```(\\w*) ?([^\\n]*)\\n(.*?)^```$");

  /** A fenced block. Its opening line may go on after the language, as in {@code file=a.csv}. */
  record Block(String language, String attribute, String text) {}

  static List<Page> all() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      return Stream.concat(
              Stream.of(
                      "README.md",
                      "CHANGELOG.md",
                      "CONTRIBUTING.md",
                      "NOTICES.md",
                      "data-samples/README.md")
                  .map(Path::of),
              docs.sorted())
          .filter(file -> file.toString().endsWith(".md"))
          .map(Page::new)
          .toList();
    }
  }

  String text() {
    return Harness.read(file);
  }

  List<Block> blocks() {
    return FENCE
        .matcher(text())
        .results()
        .map(m -> new Block(m.group(1), m.group(2), m.group(3)))
        .toList();
  }

  List<String> blocks(String language) {
    return blocks().stream()
        .filter(block -> block.language().equals(language))
        .map(Block::text)
        .toList();
  }

  /** The targets of links and pictures within the project. */
  List<String> links() {
    return inProse("\\]\\(([^):\\s]+)\\)").map(link -> link.group(1)).toList();
  }

  List<String> anchors() {
    return inProse("(?m)^#+ (.*)$")
        .map(
            heading ->
                heading
                    .group(1)
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\w -]", "")
                    .replace(' ', '-'))
        .toList();
  }

  private Stream<MatchResult> inProse(String pattern) {
    return Pattern.compile(pattern).matcher(FENCE.matcher(text()).replaceAll("")).results();
  }
}
