/** Internal. The problems that the loop solves over cached rows, and the planner. */
package dev.descent.problem;
