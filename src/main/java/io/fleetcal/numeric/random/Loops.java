package io.fleetcal.numeric.random;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.LongSupplier;

/**
 * Keeps the JIT from inlining a hot loop. Inside its callers such a loop runs short of registers,
 * and reloads its constants and arrays for every draw.
 */
final class Loops {
  /** In an array, so that it is no constant to the JIT, which then cannot see what it calls. */
  private static final MethodHandle[] CALL = {call()};

  private Loops() {}

  /** Runs a loop as compiled code of its own, and gives its result. */
  static long apart(LongSupplier loop) {
    try {
      return (long) CALL[0].invokeExact(loop);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }

  private static MethodHandle call() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(LongSupplier.class, "getAsLong", MethodType.methodType(long.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(e.getMessage(), e);
    }
  }
}
