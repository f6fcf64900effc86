/**
 * The quadratic model of an objective with kinks, over a working set of its unknowns, and the way
 * to its minimum. It reads no rows.
 */
package dev.descent.optimize.engine.proximal;
