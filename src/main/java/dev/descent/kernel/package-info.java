/** Internal. Dense and sparse blocks of rows and their arithmetic, with no dependency on Spark. */
package dev.descent.kernel;
