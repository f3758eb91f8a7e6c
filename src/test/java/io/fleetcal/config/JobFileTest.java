package io.fleetcal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fleetcal.InputException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JobFileTest {
  private static final String JOB =
      """
      records: {path: ../data/*.csv, where: "site = 'a: b'"}
      output: out
      types:
        pt100.v2: &common
          unit: °C   # a comment
          equation: "atan2(a, b) + `x y`"
          limits: [null, -1e-3]
          id: '007'
        other:
          <<: *common
          unit: K
      """;

  @ParameterizedTest
  @CsvSource({
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16BE, true",
    "UTF-16LE, false",
    "UTF-16BE, false",
    "UTF-32LE, true",
    "windows-1252, false"
  })
  void readsWhatEditorsSave(String charset, boolean hasMark) {
    String text = (hasMark ? "\uFEFF" : "") + JOB.replace("\n", "\r\n");
    JobFile file =
        JobFile.parse(text.getBytes(Charset.forName(charset)), "/lab/job.yaml", List.of());
    assertThat(file.toYaml()).isEqualTo(parse(JOB).toYaml()).contains("°C");
  }

  @Test
  void readsNumbersAsPeopleWriteThem() {
    Node root =
        parse("{a: −2.5e−3, b: 1/4, c: 1e6, d: 1_000, e: 010, f: 9007199254740993, g: 1.5}").root();
    assertThat(root.require("a").number()).isEqualTo(-2.5e-3);
    assertThat(root.require("a").expression().evaluate(name -> 0)).isEqualTo(-2.5e-3);
    assertThat(root.require("b").number()).isEqualTo(0.25);
    assertThat(root.require("c").integer()).isEqualTo(1_000_000);
    assertThat(root.require("d").integer()).isEqualTo(1000);
    assertThat(root.require("e").integer()).isEqualTo(10);
    assertThat(root.require("f").integer()).isEqualTo(9007199254740993L);
    assertThatThrownBy(root.require("g")::integer)
        .hasMessage("/lab/job.yaml, line 1: g: expected a whole number, but found '1.5'");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "output: a\\nsede: 1 | line 2: unknown key 'sede'. Did you mean 'seed'?",
        "output: a\\noutput: b | line 2: duplicate key 'output', first in line 1",
        "{output: a, coverage: 0,95} | write decimals with a point",
        "output: a\\nreadings: [1,5, 2, 1,75] | line 2: this list seems to have decimal commas",
        "output: a\\nreadings: [[1,5,1,7], [1,2, 3]] | unknown key 'readings'",
        "output: a\\ncoverage: 95 | line 2: coverage: expected a fraction between 0 and 1",
        "output: a\\ncoverage: .nan | expected a number",
        "output: a\\nkeep_runs: 0 | expected 'all' or at least 1",
        "output: a\\ntimezone: Europe/Berln | Europe/Berlin",
        "output: a\\nviews: a;b | is no name for a database",
        "seed: 1 | 'output' is missing",
        "output:\\n\\ta: 1 | Indent with spaces",
        "output: !!java.io.File a | the tag",
        "output: &a [*a] | no anchor &a is complete",
        "output: a\\n---\\noutput: b | a second document",
        "# nothing | the file is empty",
        "a,b,c | this is not a job file"
      })
  void namesThePlaceAndTheCause(String yaml, String message) {
    String text = yaml.replace("\\n", "\n").replace("\\t", "\t");
    assertThatThrownBy(() -> Settings.read(parse(text).root()))
        .isInstanceOf(InputException.class)
        .hasMessageStartingWith("/lab/job.yaml")
        .hasMessageContaining(message);
  }

  @Test
  void refusesWhatPassesItsLimits() {
    StringBuilder bomb = new StringBuilder("a0: &a0 [x, x]\n");
    for (int i = 1; i < 40; i++) {
      bomb.append("a%d: &a%d [*a%d, *a%d]\n".formatted(i, i, i - 1, i - 1));
    }
    assertThatThrownBy(() -> parse(bomb.toString())).hasMessageContaining("aliases written out");
    assertThatThrownBy(() -> parse("a: " + "[".repeat(100_000))).hasMessageContaining("50 levels");
    assertThatThrownBy(() -> parse("#".repeat(5 << 20))).hasMessageContaining("at most 4 MB");
    assertThatThrownBy(() -> parse("a: &a 1\nb: [" + "*a, ".repeat(10_001) + "]"))
        .hasMessageContaining("at most 10000 aliases");
  }

  @Test
  void takesPathsFromTheFileOrFromTheWorkingDirectory() {
    Node root = parse(JOB, "standards=s/*.csv", "instruments=s3a://lake/i").root();
    assertThat(root.require("records").require("path").location()).isEqualTo("file:/data/*.csv");
    assertThat(root.require("standards").location())
        .isEqualTo("file:" + Path.of("s").toAbsolutePath() + "/*.csv");
    assertThat(root.require("instruments").location()).isEqualTo("s3a://lake/i");
    assertThat(
            JobFile.parse("output: ../a b", "hdfs://nn:8020/jobs/x/j.yaml")
                .root()
                .require("output")
                .location())
        .isEqualTo("hdfs://nn:8020/jobs/a b");
  }

  @Test
  void anOverrideChangesOneValueAndNotItsAliases() {
    Node types =
        parse(JOB, "types.pt100.v2.limits[0]=-2", "types.other.id=null", "types.other.p={u: 3}")
            .root()
            .require("types");
    assertThat(types.require("pt100.v2").require("limits").items().get(0).number()).isEqualTo(-2);
    Node other = types.require("other");
    assertThat(other.require("limits").items().get(0).isNull()).isTrue();
    assertThat(other.require("unit").text()).isEqualTo("K");
    assertThat(other.has("id")).isFalse();
    assertThat(other.require("p").require("u").number()).isEqualTo(3);
  }

  @Test
  void anOverrideExtendsAShortFormAndIsBlamedForItsOwnFaults() {
    Node records = parse("records: data", "records.where=a = 'b'").root().require("records");
    assertThat(records.require("path").location()).isEqualTo("file:/lab/data");
    assertThat(records.require("where").text()).isEqualTo("a = 'b'");
    assertThatThrownBy(() -> Settings.read(parse("output: a", "sed=2").root()))
        .hasMessageContaining("as set on the command line: unknown key 'sed'");
    assertThatThrownBy(() -> parse("output: a", "seed")).hasMessageContaining("key.path=value");
  }

  @Test
  void itsYamlMeansTheSameInAnotherFolder() {
    String yaml = parse(JOB).toYaml();
    JobFile moved = JobFile.parse(yaml, "/elsewhere/tuned.yaml");
    assertThat(moved.toYaml()).isEqualTo(yaml);
    assertThat(moved.root().require("output").location()).isEqualTo("file:/lab/out");
    assertThat(moved.root().require("types").require("other").require("equation").text())
        .isEqualTo("atan2(a, b) + `x y`");
  }

  @Test
  @Timeout(120)
  void aDamagedFileIsReadOrRefusedAndNeverCrashes() {
    Random random = new Random(1);
    byte[] damage = "{}[]:,&*!|>'\"%@`#-?\\<uUx \n\t\r\0.0é".getBytes(UTF_8);
    int read = 0;
    for (int trial = 0; trial < 20_000; trial++) {
      byte[] bytes = JOB.getBytes(UTF_8);
      for (int n = random.nextInt(4); n >= 0; n--) {
        bytes[random.nextInt(bytes.length)] =
            trial % 4 == 0 ? (byte) random.nextInt() : damage[random.nextInt(damage.length)];
      }
      String yaml;
      try {
        yaml = JobFile.parse(bytes, "/lab/job.yaml", List.of()).toYaml();
      } catch (InputException e) {
        assertThat(e).hasMessageStartingWith("/lab/job.yaml");
        continue;
      }
      assertThat(parse(yaml).root().entries()).as(yaml).isNotEmpty();
      read++;
    }
    assertThat(read).isBetween(2000, 18_000);
  }

  private static JobFile parse(String yaml, String... overrides) {
    return JobFile.parse(yaml.getBytes(UTF_8), "/lab/job.yaml", List.of(overrides));
  }
}
