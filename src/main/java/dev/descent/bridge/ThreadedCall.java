package dev.descent.bridge;

import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.sql.SparkSession;

/**
 * A request over Py4J. It runs on a thread of its own, so that Ctrl-C can interrupt it. That thread
 * inherits the caller's job group and scheduler pool.
 */
public final class ThreadedCall {
  private final Call call = new Call();
  private final FutureTask<Reply> task;
  private final Thread thread;

  /** Prepares a request in JSON, with the objects that it refers to. */
  public ThreadedCall(SparkSession spark, String request, Map<String, Object> objects) {
    task =
        new FutureTask<>(
            () ->
                call.run(
                    progress ->
                        new Commands(spark, ClientRequest.parse(request, objects), progress)
                            .run()));
    thread = new Thread(task, "descent-python");
    thread.setDaemon(true);
  }

  public void start() {
    thread.start();
  }

  /** Waits for the reply, or throws what the work threw. */
  public Reply reply() throws InterruptedException {
    try {
      return task.get();
    } catch (ExecutionException e) {
      return ExceptionUtils.rethrow(e.getCause());
    }
  }

  /** See {@link Call#poll}. */
  public String poll() {
    return call.poll();
  }

  /** Stops the work, and waits until it has freed its cache. */
  public void cancel() throws InterruptedException {
    task.cancel(true);
    thread.join();
  }
}
