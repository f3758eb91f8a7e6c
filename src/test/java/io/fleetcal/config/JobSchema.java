package io.fleetcal.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.fleetcal.Harness;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/** conf/job.schema.json, applied as an editor would apply it. */
public final class JobSchema {
  private static final ObjectMapper JSON = new ObjectMapper();
  static final JsonNode TREE = read();
  private static final Schema SCHEMA =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12).getSchema(TREE);

  private JobSchema() {}

  public static List<String> faults(String yaml) {
    Object document =
        new Load(LoadSettings.builder().setSchema(new CoreSchema()).build()).loadFromString(yaml);
    return SCHEMA.validate(JSON.<JsonNode>valueToTree(document)).stream()
        .map(Object::toString)
        .toList();
  }

  private static JsonNode read() {
    try {
      return JSON.readTree(Harness.read(Path.of("conf/job.schema.json")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
