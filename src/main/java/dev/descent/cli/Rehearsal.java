package dev.descent.cli;

import java.io.PrintWriter;
import java.io.Writer;
import java.util.List;

/** Runs the common commands once, so that the launcher can archive the classes that they load. */
public final class Rehearsal {
  private Rehearsal() {}

  /** Takes the folder of the samples, and a folder for results. */
  public static void main(String[] folders) {
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    String data = folders[0] + "/";
    for (List<String> command :
        List.of(
            List.of("solve", "--matrix", data + "heat.mtx", "--rhs", data + "heat-rhs.mtx"),
            List.of(
                "fit",
                "--data",
                data + "anes96.csv",
                "--label",
                "vote",
                "--loss",
                "logistic",
                "--out",
                folders[1]),
            List.of(
                "fit",
                "--data",
                data + "longley.csv",
                "--label",
                "TOTEMP",
                "--placement",
                "executors",
                "--json"),
            List.of("minimize", "--function", "(x - 1)^2", "--start", "x=0"))) {
      Main.run(command.toArray(String[]::new), nowhere, nowhere);
    }
    Cluster.stop();
  }
}
