<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.tactus</groupId>
    <artifactId>tactus-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>tactus-benchmarks</artifactId>
  <description>Tactus and its peers, side by side.</description>

  <dependencies>
    <dependency>
      <groupId>io.tactus</groupId>
      <artifactId>tactus-control</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.tactus</groupId>
      <artifactId>tactus-integration-tests</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
