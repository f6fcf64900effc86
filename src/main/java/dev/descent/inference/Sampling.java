package dev.descent.inference;

/**
 * What standard errors must know beyond the rows and the estimate.
 *
 * @param ways the number of columns of clusters
 * @param absorbed the parameters that absorbed effects have taken
 * @param notNested how many of those count in the factor of a sandwich, which leaves out effects
 *     nested in a cluster
 */
public record Sampling(int ways, int absorbed, int notNested) {
  /** Returns the sampling of a fit without absorbed effects. */
  public static Sampling clustered(int ways) {
    return new Sampling(ways, 0, 0);
  }
}
