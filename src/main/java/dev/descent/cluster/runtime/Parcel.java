package dev.descent.cluster.runtime;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import org.apache.commons.io.input.ClassLoaderObjectInputStream;

/** A value in Java serialisation, so that it travels whichever serialiser Spark is set to. */
public final class Parcel<V extends Serializable> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final byte[] bytes;
  private transient V value;

  /** Wraps a value, which must not change afterwards. */
  public Parcel(V value) {
    ByteArrayOutputStream buffer = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(buffer)) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "A function for the executors is not serialisable: " + e, e);
    }
    this.bytes = buffer.toByteArray();
    this.value = value;
  }

  /** Returns the bytes that travel. */
  public int size() {
    return bytes.length;
  }

  /** Returns the value, which the tasks of one JVM share. */
  public synchronized V open() {
    if (value == null) {
      value = copy();
    }
    return value;
  }

  /** Returns a copy of the value that no other task has. */
  @SuppressWarnings("unchecked") // The constructor wrote a V.
  public V copy() {
    try (ObjectInputStream in =
        new ClassLoaderObjectInputStream(
            Thread.currentThread().getContextClassLoader(), new ByteArrayInputStream(bytes))) {
      return (V) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException("Driver and executor do not run the same classes.", e);
    }
  }
}
