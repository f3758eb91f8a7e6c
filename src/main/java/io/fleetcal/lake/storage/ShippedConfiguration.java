package io.fleetcal.lake.storage;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;

/**
 * The driver's Hadoop configuration, for tasks. Only what differs from Hadoop's own defaults
 * travels, since the whole is some 100 kB and slow to read back in every task.
 */
public final class ShippedConfiguration implements Serializable {
  private static final long serialVersionUID = 1L;

  private final HashMap<String, String> settings = new HashMap<>();
  private transient @Nullable Configuration hadoop;

  public ShippedConfiguration(Configuration hadoop) {
    this.hadoop = hadoop;
    for (Map.Entry<String, String> entry : hadoop) {
      String[] sources = hadoop.getPropertySources(entry.getKey());
      if (sources == null || sources.length != 1 || !sources[0].equals("core-default.xml")) {
        settings.put(entry.getKey(), entry.getValue());
      }
    }
  }

  public synchronized Configuration get() {
    if (hadoop == null) {
      hadoop = new Configuration(Defaults.PARSED);
      settings.forEach(hadoop::set);
    }
    return hadoop;
  }

  /** Parses Hadoop's XML once in each process. */
  private static final class Defaults {
    static final Configuration PARSED = parse();

    private static Configuration parse() {
      Configuration defaults = new Configuration();
      defaults.get("fs.defaultFS");
      return defaults;
    }
  }
}
