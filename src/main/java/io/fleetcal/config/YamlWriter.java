package io.fleetcal.config;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.snakeyaml.engine.v2.api.DumpSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Present;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.common.ScalarStyle;
import org.snakeyaml.engine.v2.events.DocumentEndEvent;
import org.snakeyaml.engine.v2.events.DocumentStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.ImplicitTuple;
import org.snakeyaml.engine.v2.events.MappingEndEvent;
import org.snakeyaml.engine.v2.events.MappingStartEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.events.SequenceEndEvent;
import org.snakeyaml.engine.v2.events.SequenceStartEvent;
import org.snakeyaml.engine.v2.events.StreamEndEvent;
import org.snakeyaml.engine.v2.events.StreamStartEvent;

/** Writes a {@link Tree} as YAML that reads back the same, with its aliases written out. */
final class YamlWriter {
  private final Stream.Builder<Event> events = Stream.builder();

  private YamlWriter() {}

  static String write(Tree tree) {
    YamlWriter writer = new YamlWriter();
    writer.events.add(new StreamStartEvent());
    writer.events.add(new DocumentStartEvent(false, Optional.empty(), Map.of()));
    writer.node(tree, false);
    writer.events.add(new DocumentEndEvent(false)).add(new StreamEndEvent());
    DumpSettings settings = DumpSettings.builder().setSplitLines(false).build();
    return new Present(settings).emitToString(writer.events.build().iterator());
  }

  private void node(Tree tree, boolean nested) {
    if (tree instanceof Tree.Scalar scalar) {
      scalar(scalar.isNull() ? "null" : scalar.text(), scalar.plain());
    } else if (tree instanceof Tree.Sequence list) {
      FlowStyle style = style(list.items().stream(), nested);
      events.add(new SequenceStartEvent(Optional.empty(), Optional.empty(), true, style));
      list.items().forEach(item -> node(item, true));
      events.add(new SequenceEndEvent());
    } else if (tree instanceof Tree.Mapping map) {
      FlowStyle style = style(map.entries().values().stream().map(Tree.Entry::value), nested);
      events.add(new MappingStartEvent(Optional.empty(), Optional.empty(), true, style));
      map.entries()
          .forEach(
              (key, entry) -> {
                scalar(key, !key.equals("<<"));
                node(entry.value(), true);
              });
      events.add(new MappingEndEvent());
    }
  }

  private static FlowStyle style(Stream<Tree> children, boolean nested) {
    boolean isLeaf = nested && children.allMatch(Tree.Scalar.class::isInstance);
    return isLeaf ? FlowStyle.FLOW : FlowStyle.BLOCK;
  }

  private void scalar(String text, boolean plain) {
    ScalarStyle style = plain ? ScalarStyle.PLAIN : ScalarStyle.DOUBLE_QUOTED;
    events.add(
        new ScalarEvent(
            Optional.empty(), Optional.empty(), new ImplicitTuple(true, true), text, style));
  }
}
