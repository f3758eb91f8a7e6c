package io.fleetcal.lake.dcc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.fleetcal.lake.dcc.CertificateRows.Cells;
import io.fleetcal.lake.file.Cursor;
import io.fleetcal.lake.file.Field;
import io.fleetcal.lake.file.FileFormat;
import io.fleetcal.lake.file.FormatException;
import io.fleetcal.lake.file.InputFile;
import io.fleetcal.lake.file.Piece;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * A digital calibration certificate as a table, with a row for each of its points.
 *
 * @param columns the job's mapping, which may name quantities that have no refType
 */
public record DccFormat(List<Field> fields, Map<String, String> columns) implements FileFormat {
  /** D-SI has no value without a unit, so this stands where a type states none. */
  public static final String UNKNOWN_UNIT = "|unknown";

  /** Of a list of the points' names, for which PTB has no refType. */
  public static final String POINT_REF_TYPE = "fleetcal_point";

  private static final String NO_BREAK_SPACE = "\u00a0";

  /** The document is held in memory. This leaves room for a PDF inside it. */
  private static final int MOST_BYTES = 64 << 20;

  /**
   * After any byte-order mark: a declaration, a comment, or a tag that a heading such as {@code
   * <id>} is not.
   */
  private static final Pattern XML =
      Pattern.compile("[\\x80-\\xff\\s]*<(\\?xml|!--|!DOCTYPE|[\\w:.-]+\\s+[\\w:.-]+\\s*=)");

  private static final int HEAD_BYTES = 1024;

  /** A point's name as one item of an XML list, which can neither be empty nor hold a space. */
  public static String asWord(String name) {
    return name.isEmpty() ? NO_BREAK_SPACE : name.replaceAll("\\s", NO_BREAK_SPACE);
  }

  static String fromWord(String word) {
    return word.replace(NO_BREAK_SPACE, " ");
  }

  /** Whether a file that begins with these bytes is XML, in UTF-8 or UTF-16. */
  public static boolean isXml(byte[] head) {
    return XML.matcher(
            new String(head, 0, Math.min(head.length, HEAD_BYTES), ISO_8859_1).replace("\0", ""))
        .lookingAt();
  }

  public static DccFormat of(InputFile file, Map<String, String> columns, Configuration hadoop)
      throws IOException {
    Map<String, Field> fields = new LinkedHashMap<>();
    for (Cells row : rows(file, columns, hadoop)) {
      row.byColumn()
          .forEach(
              (name, value) ->
                  fields.computeIfAbsent(
                      name, key -> new Field(name, type(value), Field.Scan.NEVER)));
    }
    return new DccFormat(List.copyOf(fields.values()), columns);
  }

  private static DataType type(Object value) {
    if (value instanceof Double) {
      return DataTypes.DoubleType;
    }
    if (value instanceof Boolean) {
      return DataTypes.BooleanType;
    }
    return value instanceof String ? DataTypes.StringType : DataTypes.TimestampType;
  }

  private static List<Cells> rows(InputFile file, Map<String, String> columns, Configuration hadoop)
      throws IOException {
    byte[] bytes;
    try (InputStream in = file.bytes(0, hadoop)) {
      bytes = in.readNBytes(MOST_BYTES + 1);
    }
    if (bytes.length > MOST_BYTES) {
      throw new FormatException(
          "it is XML of over %d MB, which is the limit. Remove the files embedded in it."
              .formatted(MOST_BYTES >> 20));
    }
    XmlElement root = XmlElement.parse(new ByteArrayInputStream(bytes));
    if (!root.name().equals("digitalCalibrationCertificate")) {
      throw new FormatException(
          "it is XML, but no digital calibration certificate: its root is <%s>. Save its table as CSV, or move it out of the table."
              .formatted(root.name()));
    }
    String version = String.join(" ", root.attribute("schemaVersion"));
    if (!version.startsWith("3.")) {
      throw new FormatException(
          "its schemaVersion is '%s', and only DCC 3 is read. Ask for the certificate in that version."
              .formatted(version));
    }
    return CertificateRows.of(root, columns);
  }

  @Override
  public Cursor open(InputFile file, SortedSet<Integer> needed, Piece piece, Configuration hadoop)
      throws IOException {
    List<Cells> rows = rows(file, columns, hadoop);
    return new Cursor() {
      private int count;

      @Override
      public @Nullable Stored next() {
        if (count == rows.size()) {
          return null;
        }
        Cells row = rows.get(count++);
        return new Stored(
            fields.stream().map(field -> row.byColumn().get(field.name())).toArray(),
            count,
            row.fault());
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public boolean isTyped() {
    return true;
  }

  @Override
  public String place(long line) {
    return line > 0 ? ", point " + line : "";
  }
}
