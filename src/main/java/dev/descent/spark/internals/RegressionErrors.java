package dev.descent.spark.internals;

import java.io.Serializable;

/**
 * Weighted means over the rows of a linear fit, as MLlib's summary defines them.
 *
 * @param explained the mean squared distance of the predictions from the mean label
 * @param baseline what the R² compares the squared error with
 */
public record RegressionErrors(
    long rows, double weight, double squared, double absolute, double explained, double baseline)
    implements Serializable {}
