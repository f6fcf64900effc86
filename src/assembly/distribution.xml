<?xml version="1.0" encoding="UTF-8"?>
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>distribution</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <files>
    <file>
      <source>${project.build.directory}/descent.jar</source>
    </file>
  </files>
  <fileSets>
    <fileSet>
      <!-- The launcher needs the POM to fetch Spark where SPARK_HOME is not set. -->
      <includes>
        <include>README.md</include>
        <include>CHANGELOG.md</include>
        <include>LICENSE</include>
        <include>pom.xml</include>
        <include>conf/**</include>
        <include>data/**</include>
        <include>docs/**</include>
        <include>jobs/**</include>
      </includes>
      <excludes>
        <exclude>jobs/benchmark</exclude>
      </excludes>
    </fileSet>
    <fileSet>
      <directory>${project.build.directory}</directory>
      <outputDirectory>lib</outputDirectory>
      <includes>
        <include>descent-sources.jar</include>
        <include>descent-javadoc.jar</include>
      </includes>
    </fileSet>
  </fileSets>
</assembly>
