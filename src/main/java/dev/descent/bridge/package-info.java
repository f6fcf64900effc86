/**
 * The JVM's side of the Python package, over Py4J or Spark Connect. It is no public API: the
 * package accepts only the jar of its own version.
 */
package dev.descent.bridge;
