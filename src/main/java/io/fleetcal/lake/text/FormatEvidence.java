package io.fleetcal.lake.text;

import io.fleetcal.config.TableSpec;
import io.fleetcal.config.TableSpec.DateOrder;
import io.fleetcal.lake.text.NumberStyle.Meaning;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What one file's values show of its decimal mark and date order. A value with two readings, such
 * as 1.234 or 01/02/2020, is read as its column's other values are, or else as the file's.
 */
public final class FormatEvidence {
  private enum Sign {
    DECIMAL_POINT,
    DECIMAL_COMMA,
    GROUPING_POINT,
    GROUPING_COMMA,
    DAY_FIRST,
    MONTH_FIRST
  }

  private static final class Column {
    final Set<Sign> signs = EnumSet.noneOf(Sign.class);

    /** The first value with two readings, under the sign that would settle it. */
    final Map<Sign, String> doubtful = new EnumMap<>(Sign.class);

    long values;
    long numbers;
    boolean hasFractions;
  }

  private final TableSpec.Text stated;
  private final char usualMark;
  private final Set<Integer> parsed;
  private final List<Column> columns;
  private final Set<Sign> file = EnumSet.noneOf(Sign.class);

  /**
   * Begins with no evidence.
   *
   * @param parsed the columns known to hold numbers or times. In any other, 192.168.100.200 may be
   *     an address and 1.13.20 a version, so they say nothing of the file.
   * @param usualMark the decimal mark to assume where the values show none
   */
  public FormatEvidence(
      TableSpec.Text stated, int columnCount, Set<Integer> parsed, char usualMark) {
    this.parsed = parsed;
    this.stated = stated;
    this.usualMark = usualMark;
    columns = Stream.generate(Column::new).limit(columnCount).toList();
  }

  public void add(int index, String text) {
    Column column = columns.get(index);
    column.values++;
    Numeral numeral = Numeral.of(text);
    if (numeral != null) {
      column.numbers++;
      column.hasFractions |= numeral.decimal() != Numeral.NONE;
      if (numeral.isDoubtful()) {
        column.doubtful.putIfAbsent(decimal(numeral.decimal()), text);
      } else if (numeral.decimal() != Numeral.NONE) {
        column.signs.add(decimal(numeral.decimal()));
        file.add(decimal(numeral.decimal()));
      }
      if (numeral.grouping() != Numeral.NONE) {
        column.signs.add(grouping(numeral.grouping()));
        if (parsed.contains(index) || numeral.decimal() != Numeral.NONE) {
          file.add(grouping(numeral.grouping()));
        }
      }
      return;
    }
    WrittenTime time = WrittenTime.unordered(text);
    if (time != null) {
      boolean isDayFirst = time.date(DateOrder.DMY) != null;
      boolean isMonthFirst = time.date(DateOrder.MDY) != null;
      if (isDayFirst != isMonthFirst && !WrittenTime.hidesItsYear(text)) {
        Sign order = isDayFirst ? Sign.DAY_FIRST : Sign.MONTH_FIRST;
        column.signs.add(order);
        if (parsed.contains(index) || time.third().length() == 4) {
          file.add(order);
        }
      } else if (Integer.parseInt(time.first()) != Integer.parseInt(time.second())) {
        column.doubtful.putIfAbsent(Sign.DAY_FIRST, text);
      }
    }
  }

  /** A number that was stored as one, and so shows nothing of how the file spells numbers. */
  public void addNumber(int index, double number, String shown) {
    Column column = columns.get(index);
    column.values++;
    column.numbers++;
    column.hasFractions |= !shown.equals(Long.toString((long) number));
  }

  /** The first value of each kind in the column that has two readings. */
  public List<String> doubtful(int index) {
    return List.copyOf(columns.get(index).doubtful.values());
  }

  /** Whether most of the column's values are numbers, and not all of them whole. */
  public boolean holdsFractions(int index) {
    Column column = columns.get(index);
    return column.hasFractions && holdsNumbers(index);
  }

  public boolean holdsNumbers(int index) {
    return 2 * columns.get(index).numbers > columns.get(index).values;
  }

  /** The style of a column, or with -1 that of text from elsewhere in the file. */
  public NumberStyle numberStyle(int index) {
    if (stated.decimal() != null) {
      return NumberStyle.stated(stated.decimal());
    }
    return new NumberStyle(meaning(signs(index), '.'), meaning(signs(index), ','), false);
  }

  /** The style of a column, or with -1 that of text from elsewhere in the file. */
  public TimeStyle timeStyle(int index) {
    if (stated.dateOrder() != null || stated.dateFormat() != null) {
      return new TimeStyle(stated.dateOrder(), stated.dateFormat());
    }
    Set<Sign> own = signs(index);
    Set<Sign> signs = own.contains(Sign.DAY_FIRST) || own.contains(Sign.MONTH_FIRST) ? own : file;
    if (signs.contains(Sign.DAY_FIRST) == signs.contains(Sign.MONTH_FIRST)) {
      return new TimeStyle(null, null);
    }
    return new TimeStyle(
        signs.contains(Sign.DAY_FIRST) ? DateOrder.DMY : DateOrder.MDY,
        null,
        /* isStated= */ false);
  }

  /**
   * A mark separates thousands only if the file shows it doing so: 1.234 beside 1,5 is in doubt.
   */
  private Meaning meaning(Set<Sign> own, char mark) {
    Sign same = decimal(mark);
    Sign other = decimal(mark == '.' ? ',' : '.');
    if (file.contains(grouping(mark)) || own.contains(grouping(mark))) {
      return file.contains(same) ? Meaning.UNKNOWN : Meaning.THOUSANDS;
    }
    if (own.contains(same) || own.contains(other)) {
      return own.contains(same) ? Meaning.DECIMAL : Meaning.UNKNOWN;
    }
    boolean isDecimal =
        file.contains(same) == file.contains(other) ? mark == usualMark : file.contains(same);
    return isDecimal ? Meaning.DECIMAL : Meaning.UNKNOWN;
  }

  private Set<Sign> signs(int index) {
    return index < 0 ? Set.of() : columns.get(index).signs;
  }

  private static Sign decimal(char mark) {
    return mark == '.' ? Sign.DECIMAL_POINT : Sign.DECIMAL_COMMA;
  }

  private static Sign grouping(char mark) {
    return mark == '.' ? Sign.GROUPING_POINT : Sign.GROUPING_COMMA;
  }
}
