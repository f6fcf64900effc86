/** MLlib's classifier under its own name, fitted by Descent. This package is public API. */
package dev.descent.ml.classification;
