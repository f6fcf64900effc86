/** Descent as estimators for Spark ML pipelines. This package is public API. */
package dev.descent.ml;
