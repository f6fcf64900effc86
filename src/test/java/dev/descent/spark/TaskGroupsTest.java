package dev.descent.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TaskGroupsTest {
  @Test
  void groupsCoverAllPartitionsInOrderAndNoneExceedsItsShareByMoreThanAPartition() {
    Random random = new Random(3);
    for (int trial = 0; trial < 2_000; trial++) {
      int most = 1 + random.nextInt(20);
      long[] sizes =
          random
              .longs(Math.max(4, most) + 1 + random.nextInt(200), 0, 40)
              .map(k -> k < 10 ? 0 : k * k * k)
              .toArray();

      TaskGroups groups = TaskGroups.balanced(sizes, most);

      assertThat(groups.count()).isBetween(1, most);
      assertThat(IntStream.range(0, groups.count()).flatMap(groups::members).toArray())
          .isEqualTo(IntStream.range(0, sizes.length).toArray());
      long limit = Arrays.stream(sizes).sum() / most + Arrays.stream(sizes).max().orElseThrow() + 1;
      assertThat(
              IntStream.range(0, groups.count())
                  .mapToLong(k -> groups.members(k).mapToLong(p -> sizes[p]).sum()))
          .allMatch(size -> size <= limit);
    }
  }

  @Test
  void equalPartitionsAreSharedEqually() {
    assertThat(TaskGroups.balanced(LongStream.generate(() -> 7).limit(12).toArray(), 4).starts())
        .containsExactly(0, 3, 6, 9, 12);
  }
}
