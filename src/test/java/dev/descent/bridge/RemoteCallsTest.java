package dev.descent.bridge;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class RemoteCallsTest {
  private static void callOthers(String prefix, int count) {
    for (int k = 0; k < count; k++) {
      RemoteCalls.poll(prefix + k);
      RemoteCalls.run(prefix + k, progress -> Reply.of(List.of()));
    }
  }

  @Test
  void aLongCallOutlivesAnyNumberOfOthersAndIsKeptFromItsEnd() {
    RemoteCalls.run(
        "long",
        progress -> {
          callOthers("during", 3_000);
          progress.print("halfway");
          assertThat(RemoteCalls.poll("long")).contains("halfway");
          return Reply.of(List.of()).put("status", "converged");
        });
    callOthers("after", 500);

    assertThat(RemoteCalls.poll("long")).contains("converged");
    assertThat(RemoteCalls.poll("during0")).doesNotContain("reply");
  }
}
