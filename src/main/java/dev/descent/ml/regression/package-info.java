/** MLlib's regressors under their own names, fitted by Descent. This package is public API. */
package dev.descent.ml.regression;
