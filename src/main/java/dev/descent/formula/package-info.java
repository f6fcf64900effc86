/** Internal. From a typed formula to its value and gradient, with no dependency on Spark. */
package dev.descent.formula;
