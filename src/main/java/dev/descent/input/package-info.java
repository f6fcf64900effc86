/** Internal. From files and tables to blocks of rows, read in parallel by the executors. */
package dev.descent.input;
