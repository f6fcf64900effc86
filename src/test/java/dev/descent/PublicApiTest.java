package dev.descent;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.descent.optimize.Internal;
import dev.descent.testing.Texts;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A program that was compiled against a release links against this code. */
class PublicApiTest {
  /** The documented signatures. Only a major release may remove a line. */
  private static final Path RELEASED = Path.of("src/test/resources/public-api.txt");

  static final Set<String> PACKAGES =
      Set.of(
          "dev.descent",
          "dev.descent.ml",
          "dev.descent.ml.regression",
          "dev.descent.ml.classification",
          "dev.descent.optimize");

  private static final List<JavaClass> TYPES =
      new ClassFileImporter()
          .importUrl(Descent.class.getProtectionDomain().getCodeSource().getLocation()).stream()
              .filter(type -> PACKAGES.contains(type.getPackageName()) && isApi(type))
              .toList();

  private static boolean isApi(JavaClass type) {
    return type.getModifiers().contains(JavaModifier.PUBLIC)
        && !type.isAnnotatedWith(Internal.class)
        && type.getEnclosingClass().map(PublicApiTest::isApi).orElse(true);
  }

  private static Stream<String> signatures(JavaClass api) {
    Class<?> type = api.reflect();
    Stream<String> parents =
        Stream.concat(
                Stream.ofNullable(type.getGenericSuperclass()),
                Arrays.stream(type.getGenericInterfaces()))
            .map(parent -> type.getName() + " is a " + parent.getTypeName());
    Stream<String> members =
        api.getMembers().stream()
            .filter(
                member ->
                    member.getModifiers().contains(JavaModifier.PUBLIC)
                        && !member.isAnnotatedWith(Internal.class))
            .map(JavaMember::reflect)
            .filter(member -> !member.isSynthetic())
            .map(
                member ->
                    member instanceof Field field
                        ? field.toGenericString()
                        : ((Executable) member).toGenericString());
    return Stream.concat(Stream.of(type.toGenericString()), Stream.concat(parents, members));
  }

  static List<String> present() {
    return TYPES.stream().flatMap(PublicApiTest::signatures).sorted().toList();
  }

  @Test
  void everyReleasedSignatureIsStillThere() {
    List<String> released = Texts.read(RELEASED).lines().toList();
    assertThat(released).hasSizeGreaterThan(200).isSubsetOf(present());
  }

  @Test
  void noReleasedTypeHasGainedAMethodThatUsersWouldHaveToImplement() {
    List<String> released = Texts.read(RELEASED).lines().toList();
    assertThat(
            TYPES.stream()
                .filter(type -> released.contains(type.reflect().toGenericString()))
                .flatMap(PublicApiTest::signatures)
                .filter(line -> line.startsWith("public abstract")))
        .isNotEmpty()
        .isSubsetOf(released);
  }
}
