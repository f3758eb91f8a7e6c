package io.fleetcal.lake.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fleetcal.config.TableSpec;
import io.fleetcal.config.TableSpec.Decimal;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpellingsTest {
  private static final NumberStyle NUMBERS =
      new FormatEvidence(TableSpec.Text.DETECTED, 0, Set.of(), '.').numberStyle(-1);
  private static final TimeStyle TIMES = new TimeStyle(null, null);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          +1.5         | 1.5
          .5           | 0.5
          1,5E-03      | 0.0015
          0,125        | 0.125
          1.234        | 1.234
          1,234,567    | 1234567
          12,34,567.5  | 1234567.5
          1.234.567,5  | 1234567.5
          1 234,567    | 1234.567
          1'234.5      | 1234.5
          0.000 012 5  | 0.0000125
          \u22122e\u22123 | -0.002
          """)
  void aNumberIsReadAsWritten(String text, double expected) {
    assertThat(NUMBERS.parse(text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1d",
        "0x10",
        "1e",
        "-",
        "1.2.3",
        "1,2,3",
        "25.03.020",
        "1 2",
        "5%",
        "<0.1",
        "1.5 V"
      })
  void nothingElseIsANumber(String text) {
    assertThatThrownBy(() -> NUMBERS.parse(text)).hasMessageContaining("not a number");
  }

  @Test
  void aStatedDecimalMarkRefusesTheOther() {
    assertThatThrownBy(() -> NumberStyle.stated(Decimal.COMMA).parse("1.5"))
        .hasMessageContaining("'decimal'");
    assertThatThrownBy(() -> NumberStyle.stated(Decimal.COMMA).parse("1,234,567"))
        .hasMessageContaining("'decimal'");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          2020-03-04                     | 2020-03-04
          2020/3/4                       | 2020-03-04
          20200304                       | 2020-03-04
          20200304T140500Z               | 2020-03-04T14:05:00Z
          2020-03-04 14:05               | 2020-03-04T14:05
          2020-03-04T14:05:06.1234567    | 2020-03-04T14:05:06.123456
          2020-03-04 14:05:06+02         | 2020-03-04T12:05:06Z
          2020-03-04 14:05:06 -0130      | 2020-03-04T15:35:06Z
          2020-03-04 14:05:06 UTC        | 2020-03-04T14:05:06Z
          25.03.20                       | 2020-03-25
          3/25/2020 12:05 AM             | 2020-03-25T00:05
          3/25/99, 2:05:06 p.m.          | 1999-03-25T14:05:06
          4/4/2020                       | 2020-04-04
          4-Mar-20                       | 2020-03-04
          04MAR2020                      | 2020-03-04
          4. März 2020                   | 2020-03-04
          March 4th, 2020                | 2020-03-04
          Wednesday, March 4, 2020       | 2020-03-04
          Wed, 04 Mar 2020 14:05:06 GMT  | 2020-03-04T14:05:06Z
          """)
  void aTimeIsReadAsWritten(String text, String expected) {
    assertThat(TIMES.parse(text)).hasToString(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2021-02-29",
        "13/13/2020",
        "2020-03",
        "March 2020",
        "2020-03-04 25:00",
        "2020-03-04 14:05 EST",
        "43894",
        "20-03-04",
        "2020-03-04T14:05[Europe/Berlin]"
      })
  void nothingElseIsATime(String text) {
    assertThatThrownBy(() -> TIMES.parse(text)).isInstanceOf(Unreadable.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          excel            | 43894             | 2020-03-04
          excel            | 43894,75          | 2020-03-04T18:00
          epoch_seconds    | 1583330700        | 2020-03-04T14:05:00Z
          epoch_millis     | 1583330700500     | 2020-03-04T14:05:00.500Z
          ddMMyyyy HH'h'mm | 04032020 14h05    | 2020-03-04T14:05
          MM/dd/yyyy       | 3/4/2020 14:05    | 2020-03-04T14:05
          MM/dd/yyyy       | 2020-03-04        | 2020-03-04
          """)
  void aStatedFormatHolds(String format, String text, String expected) {
    assertThat(new TimeStyle(null, format).parse(text)).hasToString(expected);
  }
}
