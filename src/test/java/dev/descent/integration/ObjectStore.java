package dev.descent.integration;

import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** S3Proxy, with one bucket in its memory. */
final class ObjectStore implements AutoCloseable {
  static final String BUCKET = "s3a://bucket";

  private final Path folder;

  private final Child server;
  private final Site site;
  private final String java;
  private final StringBuilder options = new StringBuilder();

  static List<Path> clientJars() throws IOException {
    return List.of(
        Site.fetch("org.apache.hadoop:hadoop-aws:3.5.0"),
        Site.fetch("software.amazon.awssdk:bundle:2.35.4"),
        Site.fetch("software.amazon.s3.analyticsaccelerator:analyticsaccelerator-s3:1.3.1"));
  }

  /** Starts it after some words of a command, and points the site at it alone. */
  ObjectStore(Path folder, Site site, String prefix, String host) throws IOException {
    String endpoint = "http://" + host + ":" + Site.freePort();
    this.folder = folder;
    Path settings =
        Texts.write(
            folder,
            "s3proxy.conf",
            String.join(
                "\n",
                "s3proxy.endpoint=" + endpoint,
                "s3proxy.authorization=aws-v2-or-v4",
                "s3proxy.ignore-unknown-headers=true",
                "s3proxy.identity=made-up",
                "s3proxy.credential=made-up-too",
                "jclouds.provider=transient",
                "jclouds.identity=none",
                "jclouds.credential=none"));
    server =
        new Child(
            folder,
            Map.of(),
            prefix,
            Child.JAVA.resolve("bin/java"),
            "-Xmx512m -jar",
            Site.fetch("org.gaul:s3proxy:2.6.0:jar:jar-with-dependencies"),
            "--properties",
            settings);
    server.awaitOutput("Started");
    this.site = site;
    Texts.write(site.home, "conf/core-site.xml", "<configuration/>");
    java = prefix + "$JAVA_HOME/bin/java -XX:TieredStopAtLevel=1 -cp 'jars/*:conf' ";
    for (String setting :
        List.of(
            "endpoint=" + endpoint,
            "endpoint.region=us-east-1",
            "path.style.access=true",
            "multiobjectdelete.enable=false",
            "attempts.maximum=1",
            "retry.limit=1",
            "access.key=made-up",
            "secret.key=made-up-too",
            "aws.credentials.provider=org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider")) {
      site.set("spark.hadoop.fs.s3a." + setting);
      options.append(" -Dfs.s3a.").append(setting);
    }
    site.environment.put("STORE", BUCKET);
    site.environment.put("AWS_EC2_METADATA_DISABLED", "true");
    site.set("spark.executorEnv.AWS_EC2_METADATA_DISABLED=true");
    hadoop("s3a.s3guard.S3GuardTool", "bucket -create " + BUCKET);
  }

  private void hadoop(String tool, String arguments) throws IOException {
    site.run(java + "org.apache.hadoop.fs." + tool + options + " " + arguments).exits(0);
  }

  void put(Path file, String key) throws IOException {
    hadoop("FsShell", "-put %s %s/%s".formatted(file.toAbsolutePath(), BUCKET, key));
  }

  /** Returns a local copy of a folder. */
  Path get(String key) throws IOException {
    Path copy = Files.createTempDirectory(folder, "copy").resolve(key);
    hadoop("FsShell", "-get %s/%s %s".formatted(BUCKET, key, copy));
    return copy;
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
