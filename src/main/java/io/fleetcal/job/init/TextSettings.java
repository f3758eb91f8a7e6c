package io.fleetcal.job.init;

import io.fleetcal.InputException;
import io.fleetcal.config.TableSpec.DateOrder;
import io.fleetcal.config.TableSpec.Decimal;
import io.fleetcal.conformity.Limits;
import io.fleetcal.lake.text.TimeStyle;
import io.fleetcal.lake.text.Unreadable;
import java.time.temporal.Temporal;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the date order and the decimal mark, which a nightly job must state: one day's file may not
 * show them.
 */
final class TextSettings {
  /** The years 1970 to 2069 as a spreadsheet counts their days. */
  private static final Limits EXCEL_DAYS = new Limits(25_569, 62_093);

  /** The years 1980 to 2069 in seconds since 1970. */
  private static final Limits EPOCH_SECONDS = new Limits(3.15e8, 3.16e9);

  private TextSettings() {}

  /** The {@code date_format} under which a column of numbers holds dates. */
  static Optional<String> countOf(SampledColumn column) {
    if (!column.holdsNumbers() || column.holdsTimes()) {
      return Optional.empty();
    }
    if (column.numbers().allMatch(EXCEL_DAYS::contains)) {
      return Optional.of("excel");
    }
    if (column.numbers().allMatch(EPOCH_SECONDS::contains)) {
      return Optional.of("epoch_seconds");
    }
    return Optional.of("epoch_millis")
        .filter(format -> column.numbers().allMatch(count -> EPOCH_SECONDS.contains(count / 1000)));
  }

  /** None if the dates mean the same in any order. */
  static Optional<JobEntry> dates(SampledColumn time) {
    Optional<String> count = countOf(time);
    if (count.isPresent()) {
      String first = time.distinct().get(0);
      return Optional.of(
          new JobEntry(
              "date_format",
              count.get(),
              first
                  + " is "
                  + new TimeStyle(null, count.get())
                      .parse(Double.toString(time.numbers().findFirst().orElseThrow()))));
    }
    List<String> texts = time.texts().distinct().filter(TimeStyle::isTime).toList();
    List<DateOrder> orders =
        texts.stream().anyMatch(text -> text.matches("\\d\\d-\\d\\d-\\d\\d(\\D.*)?"))
            ? List.of(DateOrder.values())
            : List.of(DateOrder.DMY, DateOrder.MDY);
    List<String> telling =
        texts.stream()
            .filter(text -> orders.stream().map(order -> read(text, order)).distinct().count() > 1)
            .toList();
    List<DateOrder> possible =
        orders.stream()
            .filter(order -> telling.stream().allMatch(text -> read(text, order).isPresent()))
            .toList();
    // Where no order fits all dates, each file must show its own, or reading it says which date is
    // at fault.
    if (telling.isEmpty() || possible.isEmpty()) {
      return Optional.empty();
    }
    String example =
        telling.stream()
            .filter(text -> orders.stream().anyMatch(order -> read(text, order).isEmpty()))
            .findFirst()
            .orElse(telling.get(0));
    DateOrder order = possible.get(0);
    String meaning = example + " is " + read(example, order).orElseThrow();
    if (possible.size() > 1 && !example.matches("\\d+\\.\\s?\\d+\\..*")) {
      throw new InputException(
          "the dates of '%s' do not show their order: %s may be %s. Say which with %s."
              .formatted(
                  time.name(),
                  example,
                  possible.stream()
                      .map(each -> read(example, each).orElseThrow().toString())
                      .collect(Collectors.joining(" or ")),
                  possible.stream()
                      .map(each -> "--set records.date_order=" + key(each))
                      .collect(Collectors.joining(" or "))));
    }
    return Optional.of(
        new JobEntry(
            "date_order",
            key(order),
            possible.size() > 1 ? "assumed, as is usual with dots: " + meaning : meaning));
  }

  /**
   * None if both marks fit the numbers, or neither does. Each file is then read on its own
   * evidence.
   */
  static Optional<JobEntry> decimal(List<SampledColumn> columns) {
    List<String> telling =
        columns.stream()
            .flatMap(SampledColumn::texts)
            .filter(text -> isNumber(text, Decimal.POINT) != isNumber(text, Decimal.COMMA))
            .toList();
    return Stream.of(Decimal.values())
        .filter(
            mark -> !telling.isEmpty() && telling.stream().allMatch(text -> isNumber(text, mark)))
        .findFirst()
        .map(mark -> new JobEntry("decimal", key(mark), "as in " + telling.get(0)));
  }

  private static boolean isNumber(String text, Decimal mark) {
    return !Double.isNaN(SampledColumn.number(text, mark));
  }

  private static Optional<Temporal> read(String text, DateOrder order) {
    try {
      return Optional.of(new TimeStyle(order, null).parse(text));
    } catch (Unreadable e) {
      return Optional.empty();
    }
  }

  private static String key(Enum<?> choice) {
    return choice.name().toLowerCase(Locale.ROOT);
  }
}
