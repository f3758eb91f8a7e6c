package io.fleetcal.config;

import io.fleetcal.calibration.model.InstrumentType;
import io.fleetcal.calibration.tuning.Setting;
import io.fleetcal.calibration.tuning.Setting.Kind;
import io.fleetcal.calibration.tuning.Tunable;
import io.fleetcal.expression.Expression;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a type lists under {@code tune}, and the job file with other values in those places. */
public final class TypeTuning implements Tunable {
  /** The time of a search grows with this. All settings of eight parameters are 53. */
  private static final int MOST_SETTINGS = 64;

  private static final String ALL = "all";

  private static final List<Kind> OF_TYPE =
      List.of(Kind.NOISE, Kind.REPRODUCIBILITY, Kind.SHOCK_RATE, Kind.BLUNDER_RATE, Kind.BLUNDER);

  /** The keys of a prior that is not just a normal one. */
  private static final List<String> NOT_NORMAL =
      List.of("min", "max", "half_width", "resolution", "dof", "readings", "samples", "components");

  private final JobFile file;
  private final String type;
  private final Node node;
  private final InstrumentType stated;
  private final List<Setting> settings = new ArrayList<>();
  private boolean isAll;

  /** A setting that could be tuned, and whether {@code all} includes it. */
  private record Option(Setting setting, boolean isInAll) {}

  private TypeTuning(JobFile file, String type, Node node) {
    this.file = file;
    this.type = type;
    this.node = node;
    stated = TypeReader.read(type, node);
    // Read here, so that a wrong value is refused at once.
    node.get("robust").ifPresent(Node::bool);
    node.get("tune").ifPresent(this::choose);
  }

  /** The types that list something, of a job that is otherwise valid. */
  public static List<TypeTuning> read(JobFile file) {
    Node types = file.root().require("types");
    List<TypeTuning> tunings =
        types.entries().entrySet().stream()
            .map(entry -> new TypeTuning(file, entry.getKey(), entry.getValue()))
            .filter(tuning -> !tuning.settings.isEmpty())
            .toList();
    if (tunings.isEmpty()) {
      throw types.error(
          "no type says what to estimate. Add `tune: all` to one, or a list such as `tune: [noise]`.");
    }
    return tunings;
  }

  private void choose(Node list) {
    Map<String, Option> options = options();
    Set<String> names = new LinkedHashSet<>();
    for (Node item : list.isList() ? list.items() : List.of(list)) {
      String name = item.text().replace("`", "");
      if (!name.equals(ALL) && !options.containsKey(name)) {
        throw item.error(
            "'%s' cannot be tuned. Choose from %s, or write `tune: all`. A `jump` must be stated, and a `value` must be a plain number in a normal prior."
                .formatted(name, String.join(", ", options.keySet())));
      }
      if (!names.add(name)) {
        throw item.error("'" + name + "' is listed twice. Keep one.");
      }
    }
    isAll = names.remove(ALL);
    Stream.concat(
            options.values().stream().filter(option -> isAll && option.isInAll),
            names.stream().map(options::get))
        .map(Option::setting)
        .distinct()
        .forEach(settings::add);
    if (settings.size() > MOST_SETTINGS) {
      throw list.error(
          "at most %d settings of a type can be tuned at once, and these are %d. List those that matter."
              .formatted(MOST_SETTINGS, settings.size()));
    }
    if (hasShock() != has(Kind.SHOCK_RATE, stated.shockRate())
        && (tunes(Kind.SHOCK) || tunes(Kind.SHOCK_RATE))) {
      throw list.error(
          "shocks need both `shock_rate` and a parameter's `shock`. State or list the other one too.");
    }
    if (has(Kind.BLUNDER, stated.blunder()) != has(Kind.BLUNDER_RATE, stated.blunderRate())
        && (tunes(Kind.BLUNDER) || tunes(Kind.BLUNDER_RATE))) {
      throw list.error(
          "blunders need both `blunder_rate` and `blunder`. State or list the other one too.");
    }
  }

  private Map<String, Option> options() {
    List<Option> options = new ArrayList<>();
    boolean canMove = node.require("parameters").entries().values().stream().anyMatch(Node::isMap);
    for (Kind kind : OF_TYPE) {
      options.add(new Option(setting(kind, Setting.OF_TYPE), kind != Kind.SHOCK_RATE || canMove));
    }
    for (int i = 0; i < stated.parameters().size(); i++) {
      Node parameter = parameter(i);
      if (!parameter.isMap()) {
        continue;
      }
      addPrior(options, parameter, i, Kind.VALUE, parameter.has("u_rel") ? Kind.U_REL : Kind.U);
      options.add(new Option(setting(Kind.WALK, i), true));
      Node drift = parameter.get("drift").orElse(null);
      if (drift == null || !drift.isMap() || !drift.has("u_rel")) {
        addPrior(options, drift, i, Kind.DRIFT_VALUE, Kind.DRIFT_U);
      }
      options.add(new Option(setting(Kind.SHOCK, i), true));
      if (parameter.has("jump")) {
        options.add(new Option(setting(Kind.JUMP, i), false));
      }
    }
    Map<String, Option> byName = new LinkedHashMap<>();
    options.forEach(option -> byName.put(option.setting.name(), option));
    return byName;
  }

  /** A value from columns is what is known of each instrument, and no setting of the type. */
  private void addPrior(
      List<Option> options, @Nullable Node prior, int parameter, Kind value, Kind u) {
    boolean isNormal = prior == null || !prior.isMap() || isNormal(prior);
    if (isNormal && setting(value, parameter).shape() == null) {
      options.add(new Option(setting(value, parameter), true));
    }
    if (isNormal || text(u, parameter).isPresent()) {
      options.add(new Option(setting(u, parameter), isNormal));
    }
  }

  private static boolean isNormal(Node prior) {
    return NOT_NORMAL.stream().noneMatch(prior::has)
        && prior.get("dist").map(QuantityReader::dist).orElse("normal").equals("normal");
  }

  private Node parameter(int place) {
    return List.copyOf(node.require("parameters").entries().values()).get(place);
  }

  private Setting setting(Kind kind, int parameter) {
    String name =
        parameter == Setting.OF_TYPE
            ? kind.key()
            : stated.parameters().get(parameter).name() + "." + kind.key();
    Expression expression = text(kind, parameter).map(Expression::parse).orElse(null);
    if (expression != null && !expression.names().isEmpty()) {
      return new Setting(name, kind, parameter, expression, 1);
    }
    return new Setting(
        name,
        kind,
        parameter,
        null,
        expression == null ? Double.NaN : expression.evaluate(column -> Double.NaN));
  }

  /** What the job states for a setting, in any of its spellings. */
  private Optional<String> text(Kind kind, int parameter) {
    Node owner = parameter == Setting.OF_TYPE ? node : parameter(parameter);
    if (kind == Kind.DRIFT_VALUE || kind == Kind.DRIFT_U) {
      Optional<Node> drift = owner.get("drift");
      if (drift.isEmpty() || !drift.get().isMap()) {
        return drift.filter(exact -> kind == Kind.DRIFT_VALUE).map(Node::text);
      }
      owner = drift.get();
    }
    String key = kind.key().replace("drift.", "");
    if (key.equals("u") && owner.has("expanded")) {
      return Optional.of(
          "(%s) / (%s)".formatted(owner.require("expanded").text(), owner.require("k").text()));
    }
    return owner.get(key).map(Node::text);
  }

  private boolean tunes(Kind kind) {
    return settings.stream().anyMatch(setting -> setting.kind() == kind);
  }

  private boolean has(Kind kind, Expression asStated) {
    return tunes(kind) || !asStated.isZero();
  }

  private boolean hasShock() {
    return stated.parameters().stream().anyMatch(parameter -> has(Kind.SHOCK, parameter.shock()));
  }

  public String type() {
    return type;
  }

  @Override
  public List<Setting> settings() {
    return settings;
  }

  @Override
  public boolean isAll() {
    return isAll;
  }

  @Override
  public boolean hasMixture() {
    return (hasShock() && has(Kind.SHOCK_RATE, stated.shockRate()))
        || (has(Kind.BLUNDER, stated.blunder()) && has(Kind.BLUNDER_RATE, stated.blunderRate()));
  }

  /** A model of shocks and blunders explains the conflicts, and needs them to learn its rates. */
  @Override
  public boolean isRobust() {
    return !hasMixture() && node.get("robust").map(Node::bool).orElse(true);
  }

  @Override
  public Tunable withoutEvents() {
    JobFile plain =
        file.with(List.of("types", type, "tune"), "[]")
            .withText(List.of("types", type, "robust"), "true");
    for (Kind rate : List.of(Kind.SHOCK_RATE, Kind.BLUNDER_RATE)) {
      plain = plain.withNumber(List.of("types", type, rate.key()), 0);
    }
    TypeTuning tuning = new TypeTuning(plain, type, plain.root().require("types").require(type));
    settings.stream().filter(setting -> !setting.kind().isOfEvents()).forEach(tuning.settings::add);
    return tuning;
  }

  /** Whether the job says {@code robust: true} to no effect. */
  public boolean ignoresRobust() {
    return hasMixture() && node.get("robust").map(Node::bool).orElse(false);
  }

  /** A job with these values for this type's settings. A NaN changes nothing. */
  public JobFile apply(JobFile job, double[] values) {
    JobFile changed = job;
    for (int i = 0; i < values.length; i++) {
      if (!Double.isNaN(values[i])) {
        changed = apply(changed, settings.get(i), values[i]);
      }
    }
    return changed;
  }

  private JobFile apply(JobFile job, Setting setting, double number) {
    List<String> keys = new ArrayList<>(List.of("types", type));
    if (setting.parameter() != Setting.OF_TYPE) {
      keys.add("parameters");
      keys.add(List.copyOf(node.require("parameters").entries().keySet()).get(setting.parameter()));
    }
    JobFile changed = job;
    Kind kind = setting.kind();
    if (kind == Kind.DRIFT_VALUE || kind == Kind.DRIFT_U) {
      keys.add("drift");
      if (at(job, keys).filter(Node::isMap).isEmpty()) {
        String exact = at(job, keys).map(Node::text).orElse("0");
        changed = changed.with(keys, "{value: 0, u: 0}");
        changed =
            exact.equals("0") ? changed : changed.withText(Overrides.append(keys, "value"), exact);
      }
    }
    String key = kind.key().replace("drift.", "");
    if (key.equals("u") && at(job, Overrides.append(keys, "expanded")).isPresent()) {
      changed =
          changed
              .with(Overrides.append(keys, "expanded"), "null")
              .with(Overrides.append(keys, "k"), "null");
    }
    keys.add(key);
    return setting.shape() == null
        ? changed.withNumber(keys, number)
        : changed.withText(
            keys,
            Expression.constant(number)
                + " * ("
                + text(kind, setting.parameter()).orElseThrow()
                + ")");
  }

  private static Optional<Node> at(JobFile job, List<String> keys) {
    Optional<Node> found = Optional.of(job.root());
    for (String key : keys) {
      found = found.filter(Node::isMap).flatMap(parent -> parent.get(key));
    }
    return found;
  }

  /** The type with these values, as {@code recalibrate} would read it. */
  public InstrumentType with(double[] values) {
    return typeIn(apply(file, values));
  }

  /**
   * A robust search cannot keep a conflict, which would spoil every prediction after it, so it
   * restarts there instead. A mixture's evidence is that of all visits, so there it keeps them.
   */
  @Override
  public InstrumentType candidate(double[] values) {
    JobFile changed = apply(file, values);
    List<String> policy = List.of("types", type, "on_conflict");
    if (hasMixture()) {
      changed = changed.withText(policy, "keep");
    } else if (isRobust() && stated.onConflict() == InstrumentType.OnConflict.KEEP) {
      changed = changed.withText(policy, "restart");
    }
    return typeIn(changed);
  }

  private InstrumentType typeIn(JobFile job) {
    return TypeReader.read(type, job.root().require("types").require(type));
  }
}
