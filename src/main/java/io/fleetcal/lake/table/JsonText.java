package io.fleetcal.lake.table;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Cells as JSON. A number that is not finite becomes text, since JSON has none. */
public enum JsonText {
  COMPACT(",", ":"),
  SPACED(", ", ": ");

  private final String comma;
  private final String colon;

  JsonText(String comma, String colon) {
    this.comma = comma;
    this.colon = colon;
  }

  /** An object of the cells that are {@code kept}, under their names. */
  public String object(
      List<String> names,
      List<? extends @Nullable Object> cells,
      Predicate<@Nullable Object> kept) {
    return IntStream.range(0, names.size())
        .filter(i -> kept.test(cells.get(i)))
        .mapToObj(i -> value(names.get(i)) + colon + value(cells.get(i)))
        .collect(Collectors.joining(comma, "{", "}"));
  }

  public String value(@Nullable Object cell) {
    if (cell instanceof double[] numbers) {
      return value(Arrays.stream(numbers).boxed().toList());
    }
    if (cell instanceof List<?> list) {
      return list.stream().map(this::value).collect(Collectors.joining(comma, "[", "]"));
    }
    if (cell == null
        || cell instanceof Boolean
        || (cell instanceof Number number && Double.isFinite(number.doubleValue()))) {
      return String.valueOf(cell);
    }
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(cell.toString())) + '"';
  }
}
