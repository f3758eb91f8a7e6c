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
    writer.node(tree, FlowStyle.BLOCK);
    writer.events.add(new DocumentEndEvent(false)).add(new StreamEndEvent());
    DumpSettings settings = DumpSettings.builder().setSplitLines(false).build();
    return new Present(settings).emitToString(writer.events.build().iterator());
  }

  /** {@code leafStyle} is that of a list or map that holds only scalars. */
  private void node(Tree tree, FlowStyle leafStyle) {
    if (tree instanceof Tree.Scalar scalar) {
      scalar(scalar, scalar.isNull() ? "null" : scalar.text());
    } else if (tree instanceof Tree.Sequence list) {
      FlowStyle style = style(list.items().stream(), leafStyle);
      events.add(new SequenceStartEvent(Optional.empty(), Optional.empty(), true, style));
      list.items().forEach(item -> node(item, FlowStyle.FLOW));
      events.add(new SequenceEndEvent());
    } else if (tree instanceof Tree.Mapping map) {
      FlowStyle style = style(map.entries().values().stream().map(Tree.Entry::value), leafStyle);
      events.add(new MappingStartEvent(Optional.empty(), Optional.empty(), true, style));
      map.entries()
          .forEach(
              (key, entry) -> {
                scalar(new Tree.Scalar(key, !key.equals("<<"), entry.line()), key);
                node(entry.value(), FlowStyle.FLOW);
              });
      events.add(new MappingEndEvent());
    }
  }

  private static FlowStyle style(Stream<Tree> children, FlowStyle leafStyle) {
    return children.allMatch(Tree.Scalar.class::isInstance) ? leafStyle : FlowStyle.BLOCK;
  }

  private void scalar(Tree.Scalar scalar, String text) {
    ScalarStyle style = scalar.plain() ? ScalarStyle.PLAIN : ScalarStyle.DOUBLE_QUOTED;
    events.add(
        new ScalarEvent(
            Optional.empty(), Optional.empty(), new ImplicitTuple(true, true), text, style));
  }
}
