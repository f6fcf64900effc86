package dev.descent.input;

import java.util.List;
import java.util.stream.Stream;

/**
 * What the user says about the columns of a fit. A name or a list is empty where nothing is said.
 *
 * @param refuseMissing whether a missing value is an error, and does not skip its row
 */
public record Roles(
    String label,
    List<String> features,
    List<String> drop,
    List<String> categorical,
    String weight,
    String offset,
    boolean refuseMissing) {
  List<String> names() {
    return Stream.of(List.of(label, weight, offset), features, drop, categorical)
        .flatMap(List::stream)
        .filter(name -> !name.isEmpty())
        .toList();
  }
}
