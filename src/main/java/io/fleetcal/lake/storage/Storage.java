package io.fleetcal.lake.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;

/**
 * The few file operations that runs need, on any Hadoop file system. On a local disk it creates
 * files itself, since Hadoop would start a chmod process and leave a .crc file for each.
 */
public final class Storage {
  private final FileSystem fs;
  private final boolean isLocal;

  public Storage(Path path, Configuration hadoop) throws IOException {
    fs = fileSystem(path, hadoop);
    isLocal = path.getFileSystem(hadoop) instanceof LocalFileSystem;
  }

  /** Without Hadoop's .crc files, which go stale whenever another program replaces a local file. */
  public static FileSystem fileSystem(Path path, Configuration hadoop) throws IOException {
    FileSystem fs = path.getFileSystem(hadoop);
    return fs instanceof LocalFileSystem local ? local.getRaw() : fs;
  }

  public Path qualified(Path path) {
    return fs.makeQualified(path);
  }

  public boolean exists(Path path) throws IOException {
    return fs.exists(path);
  }

  public boolean isFolder(Path path) throws IOException {
    return exists(path) && fs.getFileStatus(path).isDirectory();
  }

  public long modified(Path path) throws IOException {
    return fs.getFileStatus(path).getModificationTime();
  }

  /** The sorted names in a folder; none if it does not exist. */
  public List<String> names(Path folder) throws IOException {
    try {
      return Arrays.stream(fs.listStatus(folder)).map(s -> s.getPath().getName()).sorted().toList();
    } catch (FileNotFoundException e) {
      return List.of();
    }
  }

  public InputStream open(Path path) throws IOException {
    return fs.open(path);
  }

  public Optional<String> text(Path path) throws IOException {
    try {
      return Optional.of(head(path, Integer.MAX_VALUE));
    } catch (FileNotFoundException e) {
      // It is either forbidden, or another process has only just made it.
      return exists(path) ? Optional.of(head(path, Integer.MAX_VALUE)) : Optional.empty();
    }
  }

  /** The text of a file's first bytes. */
  public String head(Path path, int bytes) throws IOException {
    try (InputStream in = open(path)) {
      return new String(in.readNBytes(bytes), UTF_8);
    }
  }

  public OutputStream create(Path path) throws IOException {
    if (!isLocal) {
      return fs.create(path, true);
    }
    makeFolder(path.getParent());
    return new FileOutputStream(file(path));
  }

  public void write(Path path, String text) throws IOException {
    try (OutputStream out = create(path)) {
      out.write(text.getBytes(UTF_8));
    }
  }

  /**
   * Writes a small file so that a reader sees the old text or the new. A disk and HDFS get there by
   * a rename. An object store has no atomic rename, but shows an object only once it is complete.
   */
  public void replace(Path path, String text) throws IOException {
    if (!isLocal && !isHdfs()) {
      write(path, text);
      return;
    }
    Path draft = draft(path);
    try {
      write(draft, text);
      if (isHdfs()) {
        FileContext.getFileContext(fs.getUri(), fs.getConf())
            .rename(draft, path, Options.Rename.OVERWRITE);
      } else {
        move(draft, path);
      }
    } finally {
      delete(draft);
    }
  }

  /** Moves a file, not always atomically. On a local disk its bytes are made durable first. */
  public void move(Path from, Path to) throws IOException {
    makeFolder(to.getParent());
    if (isLocal) {
      if (!exists(from)) {
        throw new FileNotFoundException(from + " has vanished");
      }
      try (FileOutputStream out = new FileOutputStream(file(from), true)) {
        out.getFD().sync();
      }
      Files.move(file(from).toPath(), file(to).toPath(), StandardCopyOption.ATOMIC_MOVE);
    } else if (!fs.rename(from, to)) {
      throw new IOException("cannot move " + from + " to " + to);
    }
  }

  public void copy(Path from, Path to) throws IOException {
    Path draft = draft(to);
    try {
      try (InputStream in = open(from);
          OutputStream out = create(draft)) {
        in.transferTo(out);
      }
      delete(to);
      move(draft, to);
    } finally {
      delete(draft);
    }
  }

  /** Points a symbolic link at a relative target, on a local disk only. */
  public void link(Path link, String target) throws IOException {
    if (isLocal) {
      java.nio.file.Path draft = file(draft(link)).toPath();
      try {
        Files.createSymbolicLink(draft, java.nio.file.Path.of(target));
        Files.move(draft, file(link).toPath(), StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(draft);
      }
    }
  }

  public void delete(Path path) throws IOException {
    if (!fs.delete(path, true) && exists(path)) {
      throw new IOException("cannot remove " + path);
    }
  }

  /** Only on a local disk and on HDFS, where the test and the removal are one step. */
  public void deleteIfEmpty(Path folder) {
    if (isLocal && file(folder).isDirectory() && !Files.isSymbolicLink(file(folder).toPath())) {
      file(folder).delete();
    } else if (isHdfs()) {
      try {
        fs.delete(folder, false);
      } catch (IOException e) {
        // It is not empty, or it is not ours to remove.
      }
    }
  }

  private boolean isHdfs() {
    return "hdfs".equals(fs.getUri().getScheme());
  }

  private void makeFolder(Path folder) throws IOException {
    if (!isLocal) {
      fs.mkdirs(folder);
    } else if (!file(folder).isDirectory()) {
      Files.createDirectories(file(folder).toPath());
    }
  }

  private static Path draft(Path path) {
    return new Path(path.getParent(), "." + path.getName() + "." + UUID.randomUUID());
  }

  private static File file(Path path) {
    return new File(path.toUri().getPath());
  }
}
