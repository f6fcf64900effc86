/**
 * Descent from code, on Spark. Start at {@link dev.descent.Descent}. This package is public API.
 */
package dev.descent;
