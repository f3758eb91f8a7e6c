package io.fleetcal.lake.csv;

import static org.assertj.core.api.Assertions.assertThat;

import io.fleetcal.config.TableSpec;
import io.fleetcal.lake.file.Piece;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PiecesTest {
  private static final TableSpec SPEC =
      new TableSpec("records", "a.csv", false, Map.of(), null, TableSpec.Text.DETECTED);
  private static final List<String> LINE_ENDS = List.of("\n", "\r\n", "\r");

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void piecesOfAnySizeGiveTheRowsThatWereWrittenAndTheirLines(String charset) throws IOException {
    Random random = new Random(1);
    for (int trial = 0; trial < 200; trial++) {
      StringBuilder text = new StringBuilder("\ufeffid,reading\n");
      List<String> written = new ArrayList<>();
      for (int row = random.nextInt(20); row >= 0; row--) {
        if (random.nextInt(4) == 0) {
          written.add(text.toString().lines().count() + 1 + ":[# probe, 5]");
          text.append("# probe,\"5\n");
        }
        String note = note(random);
        boolean isQuoted = note.matches("(?s).*[,\r\n].*") || random.nextBoolean();
        written.add(text.toString().lines().count() + 1 + ":" + List.of("r" + row, note));
        text.append("r" + row + ",")
            .append(isQuoted ? '"' + note.replace("\"", "\"\"") + '"' : note);
        text.append(LINE_ENDS.get(random.nextInt(3)).repeat(1 + random.nextInt(2)));
      }
      byte[] bytes = text.toString().getBytes(Charset.forName(charset));
      assertThat(read(bytes, 6 + 2 * random.nextInt(30))).isEqualTo(written);
    }
  }

  private static String note(Random random) {
    StringBuilder note = new StringBuilder("<");
    for (int i = random.nextInt(12); i > 0; i--) {
      note.append("a\u00fc\u0a0a\",\n\r #".charAt(random.nextInt(9)));
    }
    return note.append('>').toString();
  }

  private static List<String> read(byte[] bytes, int size) throws IOException {
    CsvFormat format = CsvFormat.of(bytes, SPEC);
    CsvFormat.Opener file = at -> new ByteArrayInputStream(bytes, (int) at, bytes.length);
    List<QuoteScan> ranges = new ArrayList<>();
    for (int from = 0; from < bytes.length; from += size) {
      ranges.add(format.scan(file, from, from + size));
    }
    List<String> rows = new ArrayList<>();
    for (Piece piece : QuoteScan.pieces(ranges)) {
      try (CsvFormat.Records records = format.open(file, piece)) {
        for (List<String> cells = records.next(); cells != null; cells = records.next()) {
          rows.add(records.line() + ":" + cells);
        }
      }
    }
    return rows;
  }
}
