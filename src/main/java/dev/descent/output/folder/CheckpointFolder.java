package dev.descent.output.folder;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;

/**
 * Keeps the two latest checkpoints of one problem. Each is written to a temporary file and then
 * moved, and its checksum shows whether it is intact.
 */
public final class CheckpointFolder {
  private static final Pattern NAME = Pattern.compile("checkpoint-\\d{12}\\.bin");
  private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(60);

  private final Storage storage;
  private final Path folder;
  private final long every;
  private final Consumer<String> notices;
  private final CountDownLatch released = new CountDownLatch(1);
  private volatile boolean iterating;
  private volatile boolean stopping;
  private long savedAt = System.nanoTime();
  private long sequence;
  private boolean justResumed;

  /**
   * Checks that the folder can be written to.
   *
   * @param every the iterations between checkpoints, or 0 for one a minute
   */
  public CheckpointFolder(Storage storage, String path, long every, Consumer<String> notices) {
    if (every < 0) {
      throw new UsageException(
          "The iterations between checkpoints must be positive, not " + every + ".");
    }
    this.storage = storage;
    this.folder = Storage.path(path);
    this.every = every;
    this.notices = notices;
    // Not the draft, which an earlier run of the same command may be writing.
    Path probe = new Path(folder, ".checkpoint-probe");
    try {
      storage.write(probe, out -> {});
      storage.of(folder).delete(probe, false);
    } catch (IOException e) {
      throw Storage.failure("Cannot write checkpoints to " + path + ": " + e.getMessage() + ".", e);
    }
  }

  private Path temporary() {
    return new Path(folder, ".checkpoint-draft");
  }

  /**
   * Asks the run to save its state and end after this iteration, and waits for {@link #release}.
   */
  public void stop(Duration timeout) {
    stopping = true;
    try {
      if (iterating && !released.await(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
        notices.accept(
            "The iteration did not end in time to be saved; the checkpoint before it stands.");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Lets {@link #stop} return, once the run has nothing more to write. */
  public void release() {
    released.countDown();
  }

  /**
   * Saves the state after an iteration, if that is due.
   *
   * @param unit what messages call a step: an iteration, or a penalty of a path
   * @param last true if a limit or the caller ends the run here
   */
  public void offer(String unit, long iteration, boolean last, Supplier<CheckpointFile> state) {
    iterating = true;
    boolean stop = stopping;
    boolean due =
        every > 0
            ? iteration % every == 0 && iteration > 0
            : System.nanoTime() - savedAt >= INTERVAL_NANOS;
    if (justResumed) {
      notices.accept("Resuming from the checkpoint of " + unit + " " + iteration + ".");
    } else if (due || last || stop) {
      save(state.get());
    }
    justResumed = false;
    if (stop) {
      throw new CancellationException(
          "Stopped by a signal after %s %d, with a checkpoint saved. The same command resumes from it."
              .formatted(unit, iteration));
    }
  }

  private List<Path> newestFirst() throws IOException {
    return Arrays.stream(
            storage.of(folder).listStatus(folder, file -> NAME.matcher(file.getName()).matches()))
        .map(FileStatus::getPath)
        .sorted(Comparator.comparing(Path::getName).reversed())
        .toList();
  }

  /** Returns the latest intact checkpoint, and refuses one of other data or options. */
  public Optional<CheckpointFile> latest(String data, String options) {
    try {
      List<Path> paths = newestFirst();
      for (Path path : paths) {
        Optional<CheckpointFile> file = CheckpointFile.read(storage, path);
        if (file.isPresent()) {
          requireSame("data", file.get().data(), data);
          requireSame("options", file.get().options(), options);
          // Numbering goes on from here, so the next save replaces a damaged file and keeps this.
          sequence = Long.parseLong(path.getName().replaceAll("\\D", ""));
          justResumed = true;
          return file;
        }
        notices.accept(
            "The checkpoint %s is damaged; falling back to %s"
                .formatted(
                    path.getName(),
                    path.equals(paths.get(paths.size() - 1)) ? "the start." : "the one before."));
      }
      return Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(
          "Could not read the checkpoints in " + folder + ": " + e.getMessage() + ".", e);
    }
  }

  private void requireSame(String what, String saved, String present) {
    if (!saved.equals(present)) {
      List<String> now = List.of(present.split(", ", -1));
      String difference =
          Arrays.stream(saved.split(", ", -1))
              .filter(part -> !now.contains(part))
              .collect(Collectors.joining(", "));
      throw invalid(
          "The checkpoint in %s belongs to other %s (it has %s). Run the command that wrote it, or"
              + " use an empty --checkpoint folder.",
          folder, what, difference);
    }
  }

  private void save(CheckpointFile file) {
    try {
      Path previous = numbered(sequence);
      Path next = numbered(++sequence);
      storage.write(temporary(), file::write);
      storage.move(temporary(), next);
      for (Path path : newestFirst()) {
        if (!path.getName().equals(next.getName()) && !path.getName().equals(previous.getName())) {
          storage.of(folder).delete(path, false);
        }
      }
      savedAt = System.nanoTime();
    } catch (IOException e) {
      throw new UncheckedIOException(
          "Could not write a checkpoint to %s: %s. The one before is unharmed."
              .formatted(folder, e.getMessage()),
          e);
    }
  }

  private Path numbered(long number) {
    return new Path(folder, String.format(Locale.ROOT, "checkpoint-%012d.bin", number));
  }
}
