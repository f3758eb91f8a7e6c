package io.fleetcal.lake.csv;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A file's character encoding. Records are found among its code units, whose count tells the place
 * in the file, and each cell is decoded on its own.
 *
 * @param charset null for UTF-8 in which a cell that is not UTF-8 is windows-1252
 * @param markBytes the length of the byte-order mark
 */
record Encoding(@Nullable String charset, int markBytes) implements Serializable {
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  /** About a header and a few rows. */
  private static final int SNIFFED_BYTES = 400;

  static Encoding of(byte[] head, @Nullable String stated) {
    if (startsWith(head, 0xEF, 0xBB, 0xBF)) {
      return new Encoding(null, 3);
    }
    if (startsWith(head, 0xFF, 0xFE, 0, 0) || startsWith(head, 0, 0, 0xFE, 0xFF)) {
      return new Encoding(head[0] == 0 ? "UTF-32BE" : "UTF-32LE", 4);
    }
    if (startsWith(head, 0xFF, 0xFE) || startsWith(head, 0xFE, 0xFF)) {
      return new Encoding(head[0] == (byte) 0xFF ? "UTF-16LE" : "UTF-16BE", 2);
    }
    if (stated != null && !stated.equals("UTF-16")) {
      return new Encoding(stated, 0);
    }
    // In UTF-16 without a mark, Latin text has a zero in every other byte.
    int length = Math.min(head.length, SNIFFED_BYTES);
    int evenZerosOverOdd = 0;
    for (int i = 0; i < length; i++) {
      if (head[i] == 0) {
        evenZerosOverOdd += i % 2 == 0 ? 1 : -1;
      }
    }
    if (stated != null || Math.abs(evenZerosOverOdd) > length / 4) {
      return new Encoding(evenZerosOverOdd > 0 ? "UTF-16BE" : "UTF-16LE", 0);
    }
    return new Encoding(null, 0);
  }

  /** The bytes of a code unit, or 0 if the file can only be decoded from its start. */
  int unitBytes() {
    if (charset == null || charset.matches("UTF-8|US-ASCII|ISO-8859-\\d+|windows-125\\d")) {
      return 1;
    }
    return charset.startsWith("UTF-16") ? 2 : 0;
  }

  /** One char for each code unit. */
  Reader units(InputStream in) {
    return new InputStreamReader(in, unitBytes() == 1 ? ISO_8859_1 : Charset.forName(name()));
  }

  /** The text of a cell's code units, one in each char. */
  String decode(String raw) throws IOException {
    if (unitBytes() != 1) {
      return raw;
    }
    byte[] bytes = raw.getBytes(ISO_8859_1);
    if (charset != null) {
      return strictly(bytes, Charset.forName(charset));
    }
    try {
      return strictly(bytes, UTF_8);
    } catch (CharacterCodingException e) {
      return strictly(bytes, WINDOWS_1252);
    }
  }

  /** Whether some of these bytes will be taken for windows-1252 without anyone having said so. */
  boolean isGuessed(byte[] head) {
    return charset == null
        && UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(head), CharBuffer.allocate(head.length), false)
            .isError();
  }

  String name() {
    return charset == null ? "UTF-8 or windows-1252" : charset;
  }

  private static String strictly(byte[] bytes, Charset charset) throws CharacterCodingException {
    return charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
  }

  private static boolean startsWith(byte[] head, int... mark) {
    return head.length >= mark.length
        && IntStream.range(0, mark.length).allMatch(i -> head[i] == (byte) mark[i]);
  }
}
