package io.fleetcal.report.certificate;

import static io.fleetcal.report.data.Fields.count;
import static io.fleetcal.report.data.Fields.isTrue;
import static io.fleetcal.report.data.Fields.number;
import static io.fleetcal.report.data.Fields.text;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.records.Rejection;
import io.fleetcal.config.FleetSpec;
import io.fleetcal.config.FleetSpec.Letterhead;
import io.fleetcal.conformity.Verdict;
import io.fleetcal.job.fleet.Schemas;
import io.fleetcal.numeric.Rounding;
import io.fleetcal.report.certificate.CalibrationCertificate.Fitted;
import io.fleetcal.report.certificate.CalibrationCertificate.Point;
import io.fleetcal.report.certificate.CalibrationCertificate.Results;
import io.fleetcal.report.certificate.CalibrationCertificate.Standard;
import io.fleetcal.report.data.Fields;
import io.fleetcal.report.data.FinishedRun;
import io.fleetcal.units.Times;
import java.io.Serializable;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/** Gathers what a run holds of an instrument into its certificate. It travels to the tasks. */
final class CertificateReader implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Other usual headings for the columns of the head. */
  private static final Map<String, String> SYNONYMS =
      Map.of(
          "serial",
          "serial_number",
          "serial_no",
          "serial_number",
          "s_n",
          "serial_number",
          "make",
          "manufacturer",
          "owner",
          "customer",
          "client",
          "customer");

  private final FleetSpec spec;
  private final Letterhead laboratory;
  private final String runId;
  private final boolean isPublished;
  private final ZoneId zone;
  private final VisitTime wanted;

  /** Each standard's rows of the particulars. They are few beside the instruments. */
  private final HashMap<String, List<Row>> standards = new HashMap<>();

  private final HashSet<Suspect> suspects = new HashSet<>();

  /** A suspect certificate. The day is empty if it has always been valid. */
  private record Suspect(String standardId, String validFrom) implements Serializable {}

  CertificateReader(FinishedRun run, VisitTime wanted) {
    spec = run.calibration().spec();
    laboratory = Letterhead.read(run.job());
    runId = run.id();
    isPublished = run.manifest().path("status").asText().equals("published");
    zone = run.zone();
    this.wanted = wanted;
    for (Row row : run.table(Schemas.STANDARDS).where("suspect").collectAsList()) {
      suspects.add(new Suspect(text(row, "standard_id"), run.day(row.getAs("valid_from"))));
    }
    for (Row row : run.table(Schemas.PARTICULARS).where("source = 'standards'").collectAsList()) {
      standards.computeIfAbsent(text(row, "id"), id -> new ArrayList<>()).add(row);
    }
  }

  /** A row for each of these instruments, with its rows of the other tables as lists. */
  static Dataset<Row> gather(FinishedRun run, UnaryOperator<Dataset<Row>> chosen) {
    Map<String, Dataset<Row>> lists = new TreeMap<>();
    lists.put("its_visits", run.history("visits"));
    lists.put("its_points", run.history("points"));
    lists.put("its_findings", run.history("findings"));
    lists.put(
        "its_rejects",
        run.history("rejects")
            .where("source = 'records'")
            .withColumnRenamed("id", "instrument_id"));
    lists.put(
        "its_particulars",
        run.table(Schemas.PARTICULARS)
            .where("source = 'instruments'")
            .withColumnRenamed("id", "instrument_id"));
    Dataset<Row> all = chosen.apply(run.table(Schemas.INSTRUMENTS));
    for (Map.Entry<String, Dataset<Row>> list : lists.entrySet()) {
      Dataset<Row> grouped =
          chosen
              .apply(list.getValue())
              .select(col("instrument_id"), expr("struct(*)").as("one"))
              .groupBy("instrument_id")
              .agg(expr("collect_list(one)").as(list.getKey()));
      all = all.join(grouped, "instrument_id", "left");
    }
    return all;
  }

  /** From a row of {@link #gather}; empty if the instrument has no visit at the time wanted. */
  Optional<CalibrationCertificate> read(Row instrument) {
    List<Row> visits = visits(instrument);
    return Occasion.at(visits, wanted).map(occasion -> read(instrument, visits, occasion));
  }

  /** In order of time. */
  static List<Row> visits(Row instrument) {
    return rows(instrument, "its_visits").stream()
        .sorted(
            Comparator.comparing(Occasion::time).thenComparing(visit -> isTrue(visit, "adjusted")))
        .toList();
  }

  private CalibrationCertificate read(Row instrument, List<Row> visits, Occasion occasion) {
    InstrumentType type = spec.types().get(text(instrument, "type"));
    boolean isLatest = occasion.last().equals(visits.get(visits.size() - 1));
    List<Results> results =
        occasion.visits().stream().map(visit -> results(instrument, visit)).toList();
    String due =
        text(instrument, text(instrument, "overdue_since").isEmpty() ? "due" : "overdue_since");
    List<String> remarks = remarks(instrument, occasion, visits.get(visits.size() - 1));
    List<Standard> used = results.stream().flatMap(this::standards).distinct().toList();
    used.stream()
        .filter(
            each ->
                suspects.contains(new Suspect(each.id(), Objects.toString(each.validFrom(), ""))))
        .forEach(
            each ->
                remarks.add(
                    "The standard %s is suspect: the fleet's records speak against its certificate."
                        .formatted(each.id())));
    if (!isLatest) {
      remarks.add(
          "The instrument has been calibrated since, last on %s, so no due date is given."
              .formatted(day(Occasion.time(visits.get(visits.size() - 1)))));
    } else if (!text(instrument, "message").isEmpty()) {
      remarks.add("On the fit and the due date: " + sentence(text(instrument, "message")));
    }
    return new CalibrationCertificate(
        laboratory,
        text(instrument, "instrument_id"),
        type,
        head(rows(instrument, "its_particulars")),
        occasion.asFound() == null ? null : results.get(0),
        occasion.asLeft() == null ? null : results.get(results.size() - 1),
        used,
        fitted(occasion.last(), type),
        isLatest && !due.isEmpty() ? LocalDate.parse(due) : null,
        remarks,
        runId,
        zone);
  }

  private static Results results(Row instrument, Row visit) {
    List<Point> points =
        rows(instrument, "its_points").stream()
            .filter(row -> Fields.isOfVisit(row, visit))
            .map(CertificateReader::point)
            .sorted(
                Comparator.comparingDouble(Point::reference)
                    .thenComparing(Point::label)
                    .thenComparing(Point::standardId))
            .toList();
    // Visits that only their visit_id tells apart stand here as one, so its verdict is their worst.
    Optional<Verdict> verdict =
        rows(instrument, "its_visits").stream()
            .filter(row -> Fields.isOfVisit(row, visit))
            .flatMap(row -> Stream.ofNullable(Fields.verdict(row, "verdict")))
            .reduce(Verdict::worse);
    return new Results(Occasion.time(visit), verdict.orElse(null), points);
  }

  private static Point point(Row row) {
    return new Point(
        text(row, "point"),
        text(row, "standard_id"),
        number(row, "reference"),
        number(row, "corrected_reference"),
        count(row, "readings"),
        number(row, "reading"),
        number(row, "error"),
        number(row, "expanded"),
        number(row, "expanded") / number(row, "u"),
        Fields.limits(row, "tolerance"),
        Fields.limits(row, "accept"),
        number(row, "tur"),
        Fields.verdict(row, "verdict"),
        text(row, "message"),
        number(row, "fitted"),
        number(row, "fitted_u"));
  }

  private Stream<Standard> standards(Results visit) {
    long time = Times.micros(visit.time());
    return visit.points().stream()
        .map(Point::standardId)
        .filter(id -> !id.isEmpty())
        .distinct()
        .map(id -> standard(id, time));
  }

  /**
   * Of the certificates that were valid then, the one that began last holds, as in the run itself.
   */
  private Standard standard(String id, long time) {
    return standards.getOrDefault(id, List.of()).stream()
        .filter(row -> count(row, "valid_from") <= time && time <= count(row, "valid_to"))
        .max(Comparator.comparingLong(row -> count(row, "valid_from")))
        .map(
            row ->
                new Standard(
                    id,
                    bound(count(row, "valid_from")),
                    bound(count(row, "valid_to")),
                    particulars(row)))
        .orElse(new Standard(id, null, null, Map.of()));
  }

  private @Nullable LocalDate bound(long time) {
    return time == Times.NONE || time == Long.MAX_VALUE ? null : Times.day(time, zone);
  }

  /** Where copies of the instrument's row disagree, nothing is taken from them. */
  private static Map<String, String> head(List<Row> copies) {
    Map<String, String> head = new LinkedHashMap<>();
    CalibrationCertificate.HEAD.forEach(name -> head.put(name, ""));
    if (copies.stream().map(CertificateReader::particulars).distinct().count() == 1) {
      particulars(copies.get(0))
          .forEach(
              (name, value) -> {
                String plain =
                    name.toLowerCase(Locale.ROOT)
                        .replaceAll("[\\s._/-]+", " ")
                        .strip()
                        .replace(' ', '_');
                String place = SYNONYMS.getOrDefault(plain, plain);
                if (!value.isEmpty()) {
                  head.put("".equals(head.get(place)) ? place : name, value);
                }
              });
    }
    return head;
  }

  private static Map<String, String> particulars(Row row) {
    List<String> names = row.getList(row.fieldIndex("names"));
    List<String> values = row.getList(row.fieldIndex("values"));
    Map<String, String> particulars = new LinkedHashMap<>();
    for (int i = 0; i < names.size(); i++) {
      particulars.put(names.get(i), values.get(i));
    }
    return particulars;
  }

  private static List<Fitted> fitted(Row visit, @Nullable InstrumentType type) {
    if (type == null || visit.getAs("quantities") == null) {
      return List.of();
    }
    Map<String, String> units = new HashMap<>();
    type.parameters()
        .forEach(each -> units.put(each.name(), Objects.requireNonNullElse(each.unit(), "")));
    type.outputs()
        .list()
        .forEach(each -> units.put(each.name(), Objects.requireNonNullElse(each.unit(), "")));
    List<String> names = visit.getList(visit.fieldIndex("quantities"));
    return IntStream.range(0, names.size())
        .mapToObj(
            i ->
                new Fitted(
                    names.get(i),
                    units.getOrDefault(names.get(i), ""),
                    Fields.item(visit, "estimates", i),
                    Fields.item(visit, "uncertainties", i)))
        .toList();
  }

  private List<String> remarks(Row instrument, Occasion occasion, Row latest) {
    boolean isLatest = occasion.last().equals(latest);
    List<String> remarks = new ArrayList<>();
    if (!isPublished) {
      remarks.add("This run was not published, because too many input rows were rejected.");
    }
    for (Row finding : rows(instrument, "its_findings")) {
      if (occasion.asFound() != null
          && Occasion.time(finding).equals(Occasion.time(occasion.asFound()))) {
        String from = text(finding, "doubtful_from");
        remarks.add(
            "The instrument failed as found."
                + (from.isEmpty() ? "" : " Its readings are in doubt from " + from + ".")
                + (text(finding, "message").isEmpty()
                    ? ""
                    : " Note: " + sentence(text(finding, "message"))));
      }
    }
    for (Row visit : occasion.visits()) {
      if (isTrue(visit, "conflict")) {
        // The latest conflict's cause comes with the instrument's own message.
        String cause = text(visit, "message");
        remarks.add(
            "The %s readings conflict with the instrument's history or its model%s"
                .formatted(
                    isTrue(visit, "adjusted") ? "as-left" : "as-found",
                    isLatest && text(instrument, "message").contains(cause)
                        ? "."
                        : ": " + sentence(cause)));
      }
    }
    List<String> reasons =
        rows(instrument, "its_rejects").stream()
            .filter(
                reject ->
                    Rejection.counts(text(reject, "reason"))
                        && occasion.mayHold(text(reject, "row"), zone))
            .map(reject -> text(reject, "reason"))
            .sorted()
            .toList();
    if (!reasons.isEmpty()) {
      remarks.add(
          "Rejected and so left out: %s that may belong to this calibration (%s)."
              .formatted(
                  Rounding.count(reasons.size(), "record"),
                  String.join(", ", new TreeSet<>(reasons))));
    }
    return remarks;
  }

  private static String sentence(String message) {
    return message.isEmpty() || message.endsWith(".") ? message : message + ".";
  }

  private LocalDate day(Instant time) {
    return LocalDate.ofInstant(time, zone);
  }

  private static List<Row> rows(Row instrument, String list) {
    return instrument.getAs(list) == null
        ? List.of()
        : instrument.getList(instrument.fieldIndex(list));
  }
}
