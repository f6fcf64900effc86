package dev.descent.input.batch;

import java.io.Serializable;
import java.util.Arrays;

/** The numbers and the dictionary codes of one column of a {@link Batch}. */
final class ScalarColumn implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The number of row i is at {@code offset + i * stride}. Null if all cells are codes. */
  double[] numbers;

  int offset;
  int stride;

  /** Whether the source's type makes the cells numbers. */
  boolean typed;

  /** Each number's {@link Style}, or null if the column is typed. */
  byte[] styles;

  /** The styles that the partition's numbers have had so far, with a bit for each. */
  int stylesSeen;

  /** The dictionary entries that first appear in this batch. A cell without a value has no text. */
  String[] newTexts;

  double[] newNumbers;
  byte[] newStyles;

  /** The entry that stands for all texts beyond the plan's limit, or -1. */
  int overflow;

  /** Each cell's code plus 1, or 0 for a number. One array at most is not null. */
  private byte[] byteCodes;

  private char[] charCodes;
  private int[] intCodes;

  /** Stores codes, with -1 for a number, in the narrowest type that holds so many entries. */
  void setCodes(int[] codes, int rows, int entries) {
    if (entries < 1 << Byte.SIZE) {
      byteCodes = new byte[rows];
      for (int i = 0; i < rows; i++) {
        byteCodes[i] = (byte) (codes[i] + 1);
      }
    } else if (entries < 1 << Character.SIZE) {
      charCodes = new char[rows];
      for (int i = 0; i < rows; i++) {
        charCodes[i] = (char) (codes[i] + 1);
      }
    } else {
      intCodes = new int[rows];
      Arrays.setAll(intCodes, i -> codes[i] + 1);
    }
  }

  boolean hasCodes() {
    return byteCodes != null || charCodes != null || intCodes != null;
  }

  /** Undoes {@link #setCodes}. */
  void copyCodes(int[] out, int rows) {
    if (byteCodes != null) {
      for (int i = 0; i < rows; i++) {
        out[i] = (byteCodes[i] & 0xFF) - 1;
      }
    } else if (charCodes != null) {
      for (int i = 0; i < rows; i++) {
        out[i] = charCodes[i] - 1;
      }
    } else {
      for (int i = 0; i < rows; i++) {
        out[i] = intCodes[i] - 1;
      }
    }
  }
}
