/** Internal. The commands and their exit codes. The command line itself is public and stable. */
package dev.descent.cli;
