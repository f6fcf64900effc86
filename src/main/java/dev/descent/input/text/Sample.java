package dev.descent.input.text;

import dev.descent.spark.runtime.Storage;
import java.util.AbstractList;
import java.util.List;

/** The first lines of a file, from which its layout is detected. */
public final class Sample extends AbstractList<String> {
  private final String file;
  private final List<String> lines;
  private final boolean ofPredictions;

  Sample(String file, List<String> lines, boolean ofPredictions) {
    this.ofPredictions = ofPredictions;
    this.file = file;
    this.lines = lines;
  }

  /** Returns the file's name for a message. */
  public String file() {
    return Storage.show(file);
  }

  /** Returns whether the file is a part in a folder that {@code predict} wrote. */
  public boolean isOfPredictions() {
    return ofPredictions;
  }

  @Override
  public String get(int index) {
    return lines.get(index);
  }

  @Override
  public int size() {
    return lines.size();
  }
}
