package io.fleetcal.lake.run;

import java.security.SecureRandom;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Run ids, such as 20260630T021500123Z-9f3a61c2. As text they sort by the time of their start. */
final class RunIds {
  private static final Pattern FORM = Pattern.compile("\\d{8}T\\d{9}Z-[0-9a-f]{8}");
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmssSSS'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final SecureRandom CHANCE = new SecureRandom();

  private RunIds() {}

  static boolean isValid(String id) {
    return FORM.matcher(id).matches();
  }

  /** A new id that sorts after the given sorted ones, even if this machine's clock is behind. */
  static String after(List<String> ids) {
    Instant time = Instant.now();
    if (!ids.isEmpty()) {
      String last = ids.get(ids.size() - 1);
      try {
        Instant next = Instant.from(TIME.parse(last.substring(0, last.indexOf('-')))).plusMillis(1);
        time = next.isAfter(time) ? next : time;
      } catch (DateTimeParseException e) {
        return after(ids.subList(0, ids.size() - 1));
      }
    }
    return TIME.format(time) + "-" + HexFormat.of().toHexDigits(CHANCE.nextInt());
  }
}
