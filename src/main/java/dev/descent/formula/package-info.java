/** Model formulas in R's syntax, and the model matrices that they describe. No Spark. */
package dev.descent.formula;
