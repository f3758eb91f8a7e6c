package io.fleetcal.deployment;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.FutureTask;
import java.util.function.Predicate;

/** Stands before a test's HTTP server on loopback. It notes the requests, and can answer 503. */
final class Relay implements AutoCloseable {
  private static final String BODY =
      "<Error><Code>SlowDown</Code><Message>Please reduce your request rate.</Message></Error>";
  private static final String BUSY =
      "HTTP/1.1 503 Slow Down\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s"
          .formatted(BODY.length(), BODY);

  private final ServerSocket listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
  private final Queue<String> heads = new ConcurrentLinkedQueue<>();
  private volatile Predicate<String> isBusyFor = head -> false;

  Relay(int serverPort) throws IOException {
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
            client.setTcpNoDelay(true);
            server.setTcpNoDelay(true);
            inBackground(() -> answer(server, client));
            inBackground(() -> forward(client, server));
          }
        });
  }

  int port() {
    return listener.getLocalPort();
  }

  /** The first line and the headers of each request so far. */
  List<String> requests() {
    return List.copyOf(heads);
  }

  void answer503(Predicate<String> toRequest) {
    isBusyFor = toRequest;
  }

  /** A client waits for each answer, so a request begins where a read does. */
  private boolean forward(Socket client, Socket server) throws IOException {
    try (client;
        server) {
      byte[] bytes = new byte[1 << 16];
      for (int count; (count = client.getInputStream().read(bytes)) > 0; ) {
        String head =
            new String(bytes, 0, count, StandardCharsets.ISO_8859_1).split("\r\n\r\n", 2)[0];
        if (head.matches("(?s)(GET|HEAD|PUT|POST|DELETE) /.*")) {
          heads.add(head);
          if (isBusyFor.test(head)) {
            client.getOutputStream().write(BUSY.getBytes(StandardCharsets.ISO_8859_1));
            return false;
          }
        }
        server.getOutputStream().write(bytes, 0, count);
      }
      return true;
    }
  }

  /**
   * The client must learn when the server hangs up an idle connection. It would otherwise use that
   * again, and wait minutes for an answer.
   */
  private static long answer(Socket server, Socket client) throws IOException {
    try {
      return server.getInputStream().transferTo(client.getOutputStream());
    } finally {
      client.shutdownOutput();
    }
  }

  /** The work ends, with an exception that means nothing, when its socket is closed. */
  private static void inBackground(Callable<?> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
