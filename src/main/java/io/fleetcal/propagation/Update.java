package io.fleetcal.propagation;

import java.io.Serializable;
import java.util.List;
import java.util.Set;

/**
 * Further information, such as observations, that takes a model's inputs as priors and moves them.
 */
public interface Update extends Serializable {
  /** The number columns that it uses. */
  Set<String> columns();

  /** The array columns that it uses. */
  Set<String> listColumns();

  /** Whether what one row says of a shared input can change the results of the others. */
  boolean tiesRows();

  /** Throws an InputException if this row is to be rejected, before it can spoil its group. */
  void check(Measurement row);

  /**
   * What is known afterwards of one row, or of the rows of one group with shared inputs. An
   * InputException fails them all, with its message.
   */
  JointInputs apply(Model model, List<Measurement> rows, Options options);
}
