<?xml version="1.0" encoding="UTF-8"?>
<!-- The archive that runs with only a JDK: the launcher, the jar, embedded Spark, samples, docs and notices. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="http://maven.apache.org/ASSEMBLY/2.2.0 https://maven.apache.org/xsd/assembly-2.2.0.xsd">
  <id>archive</id>
  <formats>
    <format>tar.gz</format>
  </formats>
  <files>
    <file>
      <source>${project.build.directory}/fleetcal.jar</source>
      <outputDirectory>lib</outputDirectory>
    </file>
  </files>
  <fileSets>
    <fileSet>
      <directory>${project.basedir}</directory>
      <outputDirectory>.</outputDirectory>
      <includes>
        <include>README.md</include>
        <include>CHANGELOG.md</include>
        <include>CONTRIBUTING.md</include>
        <include>NOTICES.md</include>
        <include>conf/**</include>
        <include>data-samples/**</include>
        <include>docs/**</include>
      </includes>
    </fileSet>
    <fileSet>
      <directory>src/main/resources/META-INF/notices</directory>
      <outputDirectory>notices</outputDirectory>
    </fileSet>
    <fileSet>
      <directory>jobs</directory>
      <fileMode>0755</fileMode>
    </fileSet>
  </fileSets>
  <dependencySets>
    <dependencySet>
      <outputDirectory>lib/spark</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
      <scope>provided</scope>
    </dependencySet>
    <dependencySet>
      <!-- Spark needs it too, and the copy in the jar is renamed. -->
      <outputDirectory>lib/spark</outputDirectory>
      <useProjectArtifact>false</useProjectArtifact>
      <includes>
        <include>org.apache.commons:commons-math3</include>
      </includes>
    </dependencySet>
  </dependencySets>
</assembly>
