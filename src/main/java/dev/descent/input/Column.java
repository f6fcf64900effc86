package dev.descent.input;

import java.io.Serializable;

/** A column of a {@link Table}. */
record Column(String name, Type type) implements Serializable {
  /** What a column's type says about its cells. */
  enum Type {
    /** Numbers or text, as the cells show. */
    SCALAR,
    VECTOR,
    /** A vector whose entries go by their index alone, and whose size is its largest index. */
    INDEXED,
    DATE,
    OTHER
  }

  boolean isVector() {
    return type == Type.VECTOR || type == Type.INDEXED;
  }
}
