/** Internal. Compares predictions with labels: measures of fit, lift and totals by group. */
package dev.descent.problem.glm.validation;
