/** Summaries and progress as text, for the command line and for Python. */
package dev.descent.console;
