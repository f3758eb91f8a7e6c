package io.fleetcal.lake.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fleetcal.lake.table.PartFile;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32C;

/** A run's manifest.json, whose presence says that the run is whole. */
record Manifest(ObjectNode json) {
  static final String FILE = "manifest.json";
  static final int FORMAT_VERSION = 2;

  private static final ObjectMapper JSON = new ObjectMapper();

  static Manifest begin(String runId, String command) {
    return new Manifest(
        JSON.createObjectNode()
            .put("format_version", FORMAT_VERSION)
            .put("run_id", runId)
            .put("command", command));
  }

  /** Empty if the text is no manifest, as when it was cut short. */
  static Optional<Manifest> parse(String text) {
    try {
      return JSON.readTree(text) instanceof ObjectNode json && json.has("format_version")
          ? Optional.of(new Manifest(json))
          : Optional.empty();
    } catch (JsonProcessingException e) {
      return Optional.empty();
    }
  }

  boolean isNewer() {
    return json.path("format_version").asDouble() > FORMAT_VERSION;
  }

  boolean isPublishable() {
    return json.path("status").asText().equals("published");
  }

  boolean isIntact() {
    return json.path("checksum").asLong(-1) == checksum(json);
  }

  List<String> tables() {
    return json.path("counts").properties().stream().map(Map.Entry::getKey).toList();
  }

  List<String> neededLogs() {
    List<String> ids = new ArrayList<>();
    json.path("needs_logs").forEach(id -> ids.add(id.asText()));
    return ids;
  }

  void add(PartFile part) {
    section("files")
        .withArray(part.folder().replace('/', '.'))
        .addObject()
        .put("name", part.name())
        .put("rows", part.rows())
        .put("bytes", part.bytes())
        .put("crc32c", part.checksum());
  }

  List<PartFile> parts(String folder) {
    List<PartFile> parts = new ArrayList<>();
    for (JsonNode file : json.path("files").path(folder.replace('/', '.'))) {
      parts.add(
          new PartFile(
              folder,
              file.path("name").asText(),
              file.path("rows").asLong(),
              file.path("bytes").asLong(),
              file.path("crc32c").asLong()));
    }
    return parts;
  }

  ObjectNode section(String name) {
    return json.get(name) instanceof ObjectNode section ? section : json.putObject(name);
  }

  /** The text to store, with a checksum over what a reader will parse from it. */
  String sealed() {
    try {
      ObjectNode read = (ObjectNode) JSON.readTree(JSON.writeValueAsString(json));
      return read.put("checksum", checksum(read)).toPrettyString() + "\n";
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long checksum(ObjectNode json) {
    ObjectNode rest = JSON.createObjectNode();
    rest.setAll(json);
    rest.remove("checksum");
    CRC32C checksum = new CRC32C();
    checksum.update(rest.toString().getBytes(UTF_8));
    return checksum.getValue();
  }
}
