package io.fleetcal.deployment;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;

/**
 * A local folder as fixture:///, where CSV files never age. A stored run knows its inputs by path
 * and time, and here those are the same in every checkout.
 */
public final class FixtureFileSystem extends RawLocalFileSystem {
  private static volatile File root = new File("");

  static void mountCopy(java.nio.file.Path fixture, java.nio.file.Path folder) throws IOException {
    try (Stream<java.nio.file.Path> files = Files.walk(fixture)) {
      for (java.nio.file.Path file : files.filter(Files::isRegularFile).toList()) {
        java.nio.file.Path copy = folder.resolve(fixture.relativize(file).toString());
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy);
      }
    }
    root = folder.toFile();
  }

  @Override
  public URI getUri() {
    return URI.create("fixture:///");
  }

  @Override
  public String getScheme() {
    return "fixture";
  }

  @Override
  public File pathToFile(Path path) {
    return new File(root, path.toUri().getPath());
  }

  @Override
  public FileStatus getFileStatus(Path path) throws IOException {
    FileStatus real = super.getFileStatus(path);
    long modified = path.getName().endsWith(".csv") ? 0 : real.getModificationTime();
    return new FileStatus(
        real.getLen(), real.isDirectory(), 1, real.getBlockSize(), modified, makeQualified(path));
  }

  @Override
  public FileStatus[] listStatus(Path path) throws IOException {
    return pathToFile(path).isFile()
        ? new FileStatus[] {getFileStatus(path)}
        : super.listStatus(path);
  }
}
