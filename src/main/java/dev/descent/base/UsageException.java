package dev.descent.base;

/**
 * The caller has asked for something that makes no sense. Any other {@link
 * IllegalArgumentException} that is not about the input is a fault.
 */
public class UsageException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  public UsageException(String message) {
    super(message);
  }

  public UsageException(String message, Throwable cause) {
    super(message, cause);
  }
}
