/** Writes a fitted model in Spark SQL. */
package dev.descent.job.export;
