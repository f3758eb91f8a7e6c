package io.fleetcal.config;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.expression.Expression;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a type lists under {@code tune}, and the job file with other values in those places. */
public record TypeTuning(String type, boolean isRobust, List<Setting> settings) {

  /** The candidates that one pass scores grow with the square of this. */
  private static final int MOST_SETTINGS = 16;

  /**
   * One standard deviation to estimate.
   *
   * @param keys its place in the job file
   * @param shape the expression over columns that is stated there, of which a factor is estimated;
   *     null for a number
   * @param stated the number, 1 for a factor, or 0 if there is none
   */
  public record Setting(String name, List<String> keys, @Nullable String shape, double stated) {}

  /** The types that list something, of a job that is otherwise valid. */
  public static List<TypeTuning> read(JobFile file) {
    Node types = file.root().require("types");
    List<TypeTuning> tunings = new ArrayList<>();
    types
        .entries()
        .forEach(
            (name, node) -> {
              boolean isRobust = node.get("robust").map(Node::bool).orElse(true);
              node.get("tune")
                  .map(list -> settings(name, node, list))
                  .filter(settings -> !settings.isEmpty())
                  .ifPresent(settings -> tunings.add(new TypeTuning(name, isRobust, settings)));
            });
    if (tunings.isEmpty()) {
      throw types.error("no type says what to estimate. Add, for example, `tune: [noise]` to one.");
    }
    return tunings;
  }

  private static List<Setting> settings(String type, Node node, Node list) {
    Map<String, List<String>> places = places(node);
    List<Setting> settings = new ArrayList<>();
    for (Node item : list.isList() ? list.items() : List.of(list)) {
      String name = item.text().replace("`", "");
      List<String> place = places.get(name);
      if (place == null) {
        throw item.error(
            "'%s' cannot be tuned. Choose from %s. A `jump`, a `u` or a `drift.u` must be stated, as its starting value."
                .formatted(name, String.join(", ", places.keySet())));
      }
      if (settings.stream().anyMatch(setting -> setting.name.equals(name))) {
        throw item.error("'" + name + "' is listed twice. Keep one.");
      }
      List<String> keys = new ArrayList<>(List.of("types", type));
      keys.addAll(place);
      Optional<Node> stated = Optional.of(node);
      for (String key : place) {
        stated = stated.flatMap(parent -> parent.get(key));
      }
      Expression expression = stated.map(Node::expression).orElse(Expression.constant(0));
      settings.add(
          expression.names().isEmpty()
              ? new Setting(name, keys, null, expression.evaluate(column -> Double.NaN))
              : new Setting(name, keys, stated.orElseThrow().text(), 1));
    }
    if (settings.size() > MOST_SETTINGS) {
      throw list.error("at most " + MOST_SETTINGS + " settings of a type can be tuned at once.");
    }
    return settings;
  }

  /** Every setting that could be tuned, with its keys under the type. */
  private static Map<String, List<String>> places(Node type) {
    Map<String, List<String>> places = new LinkedHashMap<>();
    places.put("noise", List.of("noise"));
    places.put("reproducibility", List.of("reproducibility"));
    for (Map.Entry<String, Node> entry : type.require("parameters").entries().entrySet()) {
      String key = entry.getKey();
      String name = QuantityReader.unquoted(key);
      Node parameter = entry.getValue();
      if (!parameter.isMap()) {
        continue;
      }
      places.put(name + ".walk", List.of("parameters", key, "walk"));
      for (String sd : List.of("jump", "u", "u_rel")) {
        if (parameter.has(sd)) {
          places.put(name + "." + sd, List.of("parameters", key, sd));
        }
      }
      if (parameter.get("drift").filter(drift -> drift.isMap() && drift.has("u")).isPresent()) {
        places.put(name + ".drift.u", List.of("parameters", key, "drift", "u"));
      }
    }
    return places;
  }

  /** Where the search starts. With nothing stated, that is the least number that is, or else 1. */
  public double[] starts() {
    double guess =
        settings.stream()
            .filter(s -> s.shape == null && s.stated > 0)
            .mapToDouble(Setting::stated)
            .min()
            .orElse(1);
    return settings.stream().mapToDouble(s -> s.stated > 0 ? s.stated : guess).toArray();
  }

  /** The job with these values. */
  public JobFile apply(JobFile file, double[] values) {
    JobFile changed = file;
    for (int i = 0; i < values.length; i++) {
      Setting setting = settings.get(i);
      String number = Expression.constant(values[i]).toString();
      changed =
          setting.shape == null
              ? changed.with(setting.keys, number)
              : changed.withText(setting.keys, number + " * (" + setting.shape + ")");
    }
    return changed;
  }

  /**
   * The type with these values, as the search scores it. A robust search cannot keep a conflict,
   * which would spoil every prediction after it, so it restarts there instead.
   */
  public InstrumentType candidate(JobFile file, double[] values) {
    JobFile changed = apply(file, values);
    InstrumentType stated = TypeReader.read(type, changed.root().require("types").require(type));
    if (!isRobust || stated.onConflict() != InstrumentType.OnConflict.KEEP) {
      return stated;
    }
    changed = changed.with(List.of("types", type, "on_conflict"), "restart");
    return TypeReader.read(type, changed.root().require("types").require(type));
  }
}
