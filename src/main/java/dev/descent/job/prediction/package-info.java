/**
 * Internal. Applies a fitted model to the rows of a table, for {@code predict} and {@code
 * evaluate}.
 */
package dev.descent.job.prediction;
