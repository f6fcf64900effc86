/**
 * Internal. Gram matrices of rows, and their Cholesky and QR factors. It has no dependency on
 * Spark.
 */
package dev.descent.kernel.gram;
