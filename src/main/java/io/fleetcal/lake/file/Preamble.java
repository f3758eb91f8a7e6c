package io.fleetcal.lake.file;

import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.text.NumberStyle;
import io.fleetcal.lake.text.TimeStyle;
import io.fleetcal.units.Unit;
import java.io.Serializable;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What stands above the data of a CSV file or a sheet.
 *
 * @param lastLine that of the header or, if rows of units follow it, of the last of them
 * @param comments the comment lines up to there
 */
public record Preamble(List<String> names, long lastLine, int unitRows, int comments)
    implements Serializable {
  /** More than any title block above a table, not counting comments. */
  public static final int SEARCHED_ROWS = 100;

  /** Loggers write up to two, for the unit and the processing; a printout adds a rule. */
  private static final int MOST_UNIT_ROWS = 3;

  /**
   * A record's id, time and reading. Fewer may be a title block's labels, with their values below.
   */
  private static final int FEWEST_HEADINGS = 3;

  private static final Set<String> USUAL_NAMES =
      Set.of(
          "instrument_id",
          "standard_id",
          "id",
          "time",
          "reading",
          "reference",
          "type",
          "valid_from");

  /** A short text that begins with no digit and is no word for a reading that failed. */
  private static final Pattern UNIT =
      Pattern.compile(
          "(?i)(?!(ol|over.*|under.*|err.*|fail.*|open|nan|[-+]?inf.*|n/?a|null|none|tbd|pending)$)(1/|[^\\d#<>=?]).{0,24}|-+|=+");

  /** A row, with the marks that tell a header from a title above it and from the data below. */
  public record Candidate(int index, long knownNames, boolean isAsWideAsNext, long words) {
    private static final Comparator<Candidate> LIKELIHOOD =
        Comparator.comparingLong(Candidate::knownNames)
            .thenComparing(Candidate::isAsWideAsNext)
            .thenComparingLong(Candidate::words);

    public boolean isLikelierThan(@Nullable Candidate other) {
      return other == null || LIKELIHOOD.compare(this, other) > 0;
    }
  }

  /**
   * The one of a table's first rows that looks most like its header, or that the job file states.
   */
  public static @Nullable Candidate likeliest(List<TextRow> rows, TableSpec spec) {
    Integer stated = spec.text().headerRow();
    Set<String> known = new HashSet<>(USUAL_NAMES);
    spec.mappings().stream()
        .filter(name -> !NumberStyle.isNumber(name))
        .forEach(name -> known.add(folded(name)));
    Candidate best = null;
    for (int i = 0; i < rows.size(); i++) {
      List<String> cells = rows.get(i).cells();
      long knownNames =
          cells.stream().map(Preamble::folded).filter(known::contains).distinct().count();
      if ((stated != null && rows.get(i).line() != stated)
          || (best != null && knownNames < best.knownNames())) {
        continue;
      }
      Optional<TextRow> next =
          rows.stream().skip(i + 1L).filter(row -> !row.isLikeComment()).findFirst();
      // Only the last row lacks a next one, and it is a header only if it is the first as well.
      boolean isAsWide =
          cells.size() > 1 && next.map(row -> row.cells().size() == cells.size()).orElse(i == 0);
      Candidate candidate =
          new Candidate(
              i, knownNames, isAsWide, cells.stream().filter(Preamble::isWord).distinct().count());
      if (candidate.words() > 0
          && candidate.isLikelierThan(best)
          && (best == null || !isNextExport(rows, best.index(), i))) {
        best = candidate;
      }
    }
    return best;
  }

  /** Whether a later row repeats a header's names below its data, which choosing it would lose. */
  private static boolean isNextExport(List<TextRow> rows, int header, int later) {
    Set<String> names = headings(rows.get(header));
    Set<String> again = headings(rows.get(later));
    return (again.equals(names) || (names.size() >= FEWEST_HEADINGS && again.containsAll(names)))
        && rows.subList(header + 1, later).stream().anyMatch(TextRow::hasValues);
  }

  private static Set<String> headings(TextRow row) {
    return row.cells().stream()
        .filter(cell -> !cell.isEmpty())
        .map(Preamble::folded)
        .collect(Collectors.toSet());
  }

  /** Why {@link #likeliest} found none. {@code line} is the format's word for a row. */
  public static FormatException notFound(TableSpec spec, String line) {
    Integer stated = spec.text().headerRow();
    return new FormatException(
        stated == null
            ? "no row names its columns. Add a header row, or remove the file if it is empty."
            : line + " " + stated + " names no columns. Correct 'header_row'.");
  }

  /** The preamble whose header is the row at this index. */
  public static Preamble of(List<String> names, List<TextRow> rows, int header) {
    List<TextRow> below =
        rows.stream().skip(header + 1L).filter(row -> !row.isLikeComment()).toList();
    List<TextRow> data = below.stream().filter(TextRow::hasValues).toList();
    int unitRows = 0;
    while (unitRows < Math.min(below.size(), MOST_UNIT_ROWS)
        && isUnits(below.get(unitRows), data)) {
      unitRows++;
    }
    long headerLine = rows.get(header).line();
    long lastLine = unitRows == 0 ? headerLine : below.get(unitRows - 1).line();
    long comments =
        rows.stream()
            .filter(
                row -> row.line() <= lastLine && row.line() != headerLine && row.beginsWithHash())
            .count();
    return new Preamble(List.copyOf(names), lastLine, unitRows, (int) comments);
  }

  /**
   * Such a row has no number or time, and units above the columns of numbers. Only the lack of a
   * time tells it from a record with bad values, so in a table without times it may hold nothing
   * but known units.
   */
  private static boolean isUnits(TextRow row, List<TextRow> data) {
    boolean hasUnit = false;
    boolean hasName = false;
    boolean lacksTime = false;
    for (int column = 0; column < row.cells().size(); column++) {
      String cell = row.cell(column);
      if (holds(data, column, NumberStyle::isNumber)) {
        // The unit of a ratio is one.
        if (!cell.isEmpty() && !UNIT.matcher(cell).matches() && !(cell.equals("1") && hasUnit)) {
          return false;
        }
        hasUnit |= !cell.isEmpty();
        hasName |= isName(cell) && Unit.of(cell).isLabel();
      } else if (TextRow.isValue(cell)) {
        return false;
      } else if (holds(data, column, TimeStyle::isTime)) {
        lacksTime = true;
      } else {
        hasName |= isName(cell);
      }
    }
    return hasUnit && (lacksTime || !hasName);
  }

  /** As against nothing, a dash or something in brackets. */
  private static boolean isName(String cell) {
    return cell.matches("[\\p{L}\\p{N}].*");
  }

  private static boolean holds(List<TextRow> data, int column, Predicate<String> kind) {
    List<String> cells =
        data.stream().map(row -> row.cell(column)).filter(cell -> !cell.isEmpty()).toList();
    return 2 * cells.stream().filter(kind).count() > cells.size();
  }

  private static String folded(String name) {
    return (name.startsWith("#") ? name.substring(1).strip() : name)
        .toLowerCase(Locale.ROOT)
        .replace(' ', '_');
  }

  private static boolean isWord(String cell) {
    return cell.codePoints().anyMatch(Character::isLetter) && !TextRow.isValue(cell);
  }

  /** Exports that were joined end to end repeat the header, and must all have the same columns. */
  public static final class Repeats {
    private final List<String> names;
    private final Set<String> words = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

    public Repeats(List<String> names) {
      this.names = names;
      words.addAll(names);
      words.removeIf(name -> name.isEmpty() || NumberStyle.isNumber(name));
    }

    /** Whether the row is the header again. Its place, such as "line 7", is for the error. */
    public boolean test(List<String> cells, Supplier<String> place) throws FormatException {
      if (cells.size() < 2 || !(words.contains(cells.get(0)) || words.contains(cells.get(1)))) {
        return false;
      }
      if (String.join("\n", cells).strip().equalsIgnoreCase(String.join("\n", names).strip())) {
        return true;
      }
      if (2 * cells.stream().filter(words::contains).distinct().count() > cells.size()) {
        throw new FormatException(
            place.get()
                + ": a second header, with other columns than the first. Save the rows from here on as a file of their own.");
      }
      return false;
    }
  }
}
