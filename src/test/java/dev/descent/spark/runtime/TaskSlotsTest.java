package dev.descent.spark.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TaskSlotsTest {
  private static final TaskSlots TWO_OF_EIGHT = new TaskSlots(16, 8, 1_000, 0.6);

  @ParameterizedTest
  @CsvSource({
    "16, 0, 125",
    "16, 400, 100",
    "16, 90000, 50",
    "4, 400, 400",
    "1, 400, 600",
    "200, 400, 100"
  })
  void theTasksOfAnExecutorShareWhatItsCachedRowsLeave(int tasks, long rows, double heap) {
    assertThat(TWO_OF_EIGHT.heapOfATask(tasks, rows)).isEqualTo(heap);
  }

  @ParameterizedTest
  @CsvSource({"10, 16", "250, 6", "5000, 2"})
  void largeTasksLeaveCoresIdle(double bytesOfATask, int count) {
    assertThat(TWO_OF_EIGHT.countFor(bytesOfATask, 400)).isEqualTo(count);
  }
}
