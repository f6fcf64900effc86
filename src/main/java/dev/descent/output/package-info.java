/** Internal. The result folder, checkpoints and the report, on any Hadoop file system. */
package dev.descent.output;
