/**
 * What all estimators share on their way from params to a fit, and the summaries that MLlib's
 * models carry.
 */
package dev.descent.ml.adapter;
