/** Internal. Cached rows, one pass over them, and its reduction in partition order. */
package dev.descent.cluster;
