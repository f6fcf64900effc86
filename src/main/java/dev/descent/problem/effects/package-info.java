/**
 * Internal. Linear models with absorbed fixed effects, and the preconditioner that knows their
 * structure.
 */
package dev.descent.problem.effects;
