package dev.descent.output.folder;

import dev.descent.base.RunException;
import dev.descent.base.UsageException;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * One run's lease on a folder.
 *
 * <p>An object store may have no atomic create or rename. So each run writes an empty file with a
 * name of its own, and then lists the folder: of two runs, at least one sees the other's file. The
 * holder rewrites its file every few seconds, and a file that is no longer rewritten is removed.
 * Ages come from the store's clock, so the clocks of the hosts need not agree.
 */
final class FolderLock implements AutoCloseable {
  private static final Duration RENEWAL = Duration.ofSeconds(3);

  /** Longer than a pause of the garbage collector, and short enough for a retry to wait out. */
  private static final Duration LEASE = Duration.ofMinutes(1);

  private static final String PREFIX = ".descent-lock-";

  /** After the prefix come the process and its host, and then a UUID. */
  private static final Pattern NAME =
      Pattern.compile(Pattern.quote(PREFIX) + "(?<pid>\\d{1,18})@(?<host>.*)-[-0-9a-f]{36}");

  private static final String HOST =
      StringUtils.substringAfter(ManagementFactory.getRuntimeMXBean().getName(), "@")
          .replaceAll("[^\\w.-]", "_");

  /** The files that this process has given up and could not delete. */
  private static final Set<String> ABANDONED = ConcurrentHashMap.newKeySet();

  private final Storage storage;
  private final FileSystem files;
  private final Path file;
  private final ScheduledExecutorService renewals =
      Executors.newSingleThreadScheduledExecutor(
          work -> {
            Thread thread = new Thread(work, "descent-folder-lock");
            thread.setDaemon(true);
            return thread;
          });

  private boolean closed;

  /** Another run's file as it was first seen: its time in the store, and the time here. */
  private record Sighting(long modified, long nanos) {}

  private FolderLock(Storage storage, Path folder) throws IOException {
    this.storage = storage;
    files = storage.of(folder);
    file =
        new Path(
            folder, PREFIX + ProcessHandle.current().pid() + "@" + HOST + "-" + UUID.randomUUID());
  }

  /**
   * Takes the lease. If another run has it, this waits until that run ends or proves to be dead.
   *
   * @throws UsageException as soon as the other run renews its lease
   */
  static FolderLock acquire(Storage storage, Path folder) throws IOException {
    Map<String, Sighting> seen = new HashMap<>();
    while (true) {
      // Each attempt has a new name, so that a run that only waits never looks like a holder.
      FolderLock lock = new FolderLock(storage, folder);
      boolean held = false;
      try {
        storage.write(lock.file, out -> {});
        held = lock.isAlone(seen);
      } finally {
        if (!held) {
          lock.close();
        }
      }
      if (held) {
        long period = RENEWAL.toMillis();
        var unused =
            lock.renewals.scheduleWithFixedDelay(
                lock::renew, period, period, TimeUnit.MILLISECONDS);
        return lock;
      }
      backOff();
    }
  }

  /** Removes the files of dead runs, and returns whether no other is left. */
  private boolean isAlone(Map<String, Sighting> seen) throws IOException {
    long now = files.getFileStatus(file).getModificationTime();
    boolean alone = true;
    for (FileStatus other : files.listStatus(file.getParent())) {
      String name = other.getPath().getName();
      Matcher owner = NAME.matcher(name);
      if (!owner.matches() || name.equals(file.getName())) {
        continue;
      }
      long modified = other.getModificationTime();
      Sighting first = seen.computeIfAbsent(name, any -> new Sighting(modified, System.nanoTime()));
      if (modified > first.modified) {
        throw new UsageException(
            ("Another run is writing to the folder %s: process %s on %s. Wait until it has ended,"
                    + " or choose another --out.")
                .formatted(folder(), owner.group("pid"), owner.group("host")));
      }
      if (ABANDONED.contains(name)
          || hasEnded(owner)
          || now - modified > LEASE.toMillis()
          || System.nanoTime() - first.nanos > LEASE.toNanos()) {
        files.delete(other.getPath(), false);
      } else {
        alone = false;
      }
    }
    return alone;
  }

  private static boolean hasEnded(Matcher owner) {
    return owner.group("host").equals(HOST)
        && ProcessHandle.of(Long.parseLong(owner.group("pid"))).isEmpty();
  }

  /** Waits for a random time, so that two runs that began together do not meet again. */
  private static void backOff() throws InterruptedIOException {
    try {
      Thread.sleep(ThreadLocalRandom.current().nextLong(100, 1_000));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the run was interrupted");
    }
  }

  private synchronized void renew() {
    try {
      if (!closed && files.exists(file)) {
        storage.write(file, out -> {});
      }
    } catch (IOException ignored) {
      // The next renewal tries again, and requireHeld finds out whether the lease has lasted.
    }
  }

  /** Fails if this run was silent for so long that another has taken the folder. */
  synchronized void requireHeld() throws IOException {
    if (!files.exists(file)) {
      throw new RunException(
          "This run has lost its lock on the folder %s, so it writes nothing there. Another run took the folder over, or it was deleted."
              .formatted(folder()));
    }
  }

  private String folder() {
    return Storage.show(file.getParent().toString());
  }

  @Override
  public synchronized void close() {
    closed = true;
    renewals.shutdown();
    // HDFS and object stores refuse the calls of an interrupted thread.
    boolean interrupted = Thread.interrupted();
    try {
      files.delete(file, false);
    } catch (IOException e) {
      ABANDONED.add(file.getName());
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
