package dev.descent;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.descent.family.Family;
import dev.descent.optimize.Internal;
import dev.descent.optimize.Minimizer;
import dev.descent.spark.PreparedRows;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .importUrl(Descent.class.getProtectionDomain().getCodeSource().getLocation());
  private static final List<String> FLOORS =
      Stream.of(
              ".cli",
              ".bridge",
              ".console",
              ".ml.regression",
              ".ml.classification",
              ".ml",
              ".ml.adapter",
              "",
              ".spec",
              ".analysis",
              ".groups",
              ".job",
              ".job.prediction",
              ".job.export",
              ".scoring.groups",
              ".scoring",
              ".input",
              ".input.features",
              ".input.delimited",
              ".input.libsvm",
              ".input.frame",
              ".input.market",
              ".input.table",
              ".input.batch",
              ".input.text",
              ".input.files",
              ".output.folder",
              ".output.report",
              ".output",
              ".legacy",
              ".spark",
              ".spark.runtime",
              ".spark.internals",
              ".selection",
              ".plan",
              ".inference",
              ".problem.reml",
              ".problem.curve",
              ".problem.effects",
              ".problem.system",
              ".problem.glm.validation",
              ".problem.glm.optimum",
              ".problem.glm",
              ".problem.glm.separation",
              ".problem.glm.multinomial",
              ".problem",
              ".family",
              ".preconditioner.mixed",
              ".preconditioner.system",
              ".preconditioner.elimination",
              ".preconditioner",
              ".rows",
              ".formula",
              ".expression",
              ".preconditioner.multigrid",
              ".kernel.gram",
              ".kernel",
              ".optimize.engine.function",
              ".optimize.engine",
              ".optimize.engine.proximal",
              ".optimize.engine.problem",
              ".optimize",
              ".base")
          .map(name -> "dev.descent" + name)
          .toList();

  @Test
  void importsRunDownwardsOnlyButForTheMinimizerWhichStartsTheEngine() {
    classes().should().resideInAnyPackage(FLOORS.toArray(String[]::new)).check(PRODUCT);
    for (int floor = 1; floor < FLOORS.size(); floor++) {
      noClasses()
          .that()
          .resideInAPackage(FLOORS.get(floor))
          .and()
          .doNotBelongToAnyOf(Minimizer.class)
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(FLOORS.subList(0, floor).toArray(String[]::new))
          .check(PRODUCT);
    }
  }

  @Test
  void inputAndOutputDoNotKnowEachOther() {
    noClasses()
        .that()
        .resideInAPackage("..descent.input..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..descent.output..")
        .check(PRODUCT);
  }

  @Test
  void oldFormatsAreOpenedInOnePackageWhichOnlyReads() throws IOException {
    noClasses()
        .that()
        .resideInAPackage("..legacy")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(".*(OutputStream|Writer)")
        .check(PRODUCT);
    assertThat(classesThatAccess("dev\\.descent\\..*\\.Storage\\.(write|move|of)\\(.*"))
        .isNotEmpty()
        .noneMatch(name -> name.contains(".legacy."));

    // Constants leave no trace in class files, so this reads the source.
    Pattern asksForVersion =
        Pattern.compile(
            "(path|get|required)\\(\"formatVersion\"|[vV]ersion [<>=!]=? \\d|[<>=!]="
                + " Formats\\.|[<>] Formats\\.");
    try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
      assertThat(
              files
                  .filter(Files::isRegularFile)
                  .filter(file -> asksForVersion.matcher(Texts.read(file)).find()))
          .isNotEmpty()
          .allMatch(file -> file.getParent().endsWith("legacy"));
    }
  }

  @Test
  void onlyFrontEndsNameAFamily() {
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.descent", "..cli", "..spec", "..ml..", "..family")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Family.class.getPermittedSubclasses())
        .check(PRODUCT);
  }

  @Test
  void onlyTheFamiliesTheProblemAndTheReaderOfLabelsAskWhetherThereAreClasses() {
    assertThat(classesThatAccess("dev\\.descent\\..*\\.(hasClasses|classesWithPredictors)\\(.*"))
        .isNotEmpty()
        .allMatch(
            name ->
                name.matches(
                    "dev\\.descent\\.(family\\..*|problem\\..*|input\\.features\\.Labels)"));
  }

  private static Stream<String> classesThatAccess(String member) {
    return PRODUCT.stream()
        .flatMap(type -> type.getAccessesFromSelf().stream())
        .filter(access -> access.getTarget().getFullName().matches(member))
        .map(access -> access.getOriginOwner().getName());
  }

  @Test
  void theLowestFloorsNeedOnlyTheJdkAndDoNoIo() {
    classes()
        .that()
        .resideInAnyPackage(
            "..formula", "..expression", "..multigrid", "..kernel..", "..optimize..", "..base")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "dev.descent..", "java..", "jdk.incubator.vector", "com.sun.management", "")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideInAPackage("..optimize..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.io..", "java.nio..", "java.net..")
        .check(PRODUCT);
  }

  @Test
  void theFloorsBelowSparkKnowNothingOfIt() {
    List<String> below = FLOORS.subList(FLOORS.indexOf("dev.descent.selection"), FLOORS.size());
    noClasses()
        .that()
        .resideInAnyPackage(below.toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark..", "scala..", "..descent.spark..")
        .check(PRODUCT);
  }

  @Test
  void theFloorsAboveSparkKnowCachedBlocksOnlyAsRows() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.descent.spark")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(PreparedRows.class)
        .check(PRODUCT);
  }

  /** Scala's private[spark] is public in class files, so the known private members are listed. */
  @Test
  void sparksPrivateApiForCachesEstimatorsAndTheLauncherIsUsedInOnePackage() {
    String classes =
        "(ContextCleaner|SparkEnv|storage\\.(BlockManager|memory)|ml\\.util\\.(MetadataUtils|SchemaUtils|DefaultParams(Reader|Writer))|ml\\..*SummaryImpl"
            + "|ml\\.linalg\\.BLAS|deploy\\.SparkHadoopUtil).*";
    String members =
        ".*\\.(env|cleaner|dagScheduler|getExecutorIds|maxNumConcurrentTasks|executorMemory|Utils\\.setLogLevel|initializeLogIfNecessary|setSummary|findSummaryModel\\w*|usingBoundConstrainedOptimization)\\(.*";
    assertThat(classesThatAccess("org\\.apache\\.spark\\." + classes + "|" + members))
        .isNotEmpty()
        .allMatch(name -> name.startsWith("dev.descent.spark.internals."));
  }

  @Test
  void thePublicSurfaceIsTheDocumentedOne() {
    assertThat(
            PRODUCT.stream()
                .filter(type -> PublicApiTest.PACKAGES.contains(type.getPackageName()))
                .filter(
                    type ->
                        type.isTopLevelClass()
                            && type.getModifiers().contains(JavaModifier.PUBLIC)
                            && !type.isAnnotatedWith(Internal.class))
                .map(JavaClass::getSimpleName))
        .containsExactlyInAnyOrder(
            "Descent",
            "Solution",
            "FittedModel",
            "Evaluation",
            "Coefficient",
            "PathPoint",
            "VarianceComponent",
            "RowLoss",
            "LinearRegression",
            "GeneralizedLinearRegression",
            "LogisticRegression",
            "HasRequireConvergence",
            "ConnectPlugin",
            "Minimizer",
            "Objective",
            "Options",
            "Method",
            "Step",
            "Scaling",
            "StopRule",
            "Norm",
            "LineSearchSettings",
            "Iterate",
            "Result",
            "Status",
            "HistoryRow",
            "GradientCheck",
            "InvalidInputException",
            "Internal");
  }
}
