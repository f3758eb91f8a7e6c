package io.fleetcal.numeric.random;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** How a {@link RandomStream} hashes a block of counters. Both ways give the same bits. */
enum Hashing {
  /** In a loop that the JIT vectorises. */
  IN_VECTORS,

  /** In a loop that the JIT leaves as it is. */
  ONE_BY_ONE;

  /**
   * The hash multiplies 64-bit integers, which vectors do in one instruction only with AVX-512.
   * With AVX2 the JIT vectorises the loop all the same, and it takes twice as long.
   */
  static final Hashing FASTEST = hasAvx512() ? IN_VECTORS : ONE_BY_ONE;

  private static boolean hasAvx512() {
    try {
      HotSpotDiagnosticMXBean jvm =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return jvm != null && Integer.parseInt(jvm.getVMOption("UseAVX").getValue()) >= 3;
    } catch (IllegalArgumentException | LinkageError e) {
      // Another kind of processor, or of JVM.
      return false;
    }
  }
}
