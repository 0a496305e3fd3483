package io.tactus.control.http;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What answers one method at one path.
 *
 * @param method in upper case
 * @param path as OpenAPI writes it: a segment in braces matches any that is not empty
 * @param needs who may call it
 * @param answer runs on a thread that may block
 */
public record Route(String method, String path, Needs needs, Answer answer) {
    /** Who may call a route. */
    public enum Needs {
        /** Anyone: it tells nothing of the flows. */
        NOTHING,
        /** Anyone on loopback, and others with the token. */
        READER,
        TOKEN
    }

    /** A response, or the taking over of the connection. */
    public sealed interface Answer {}

    /** An {@link IOException} becomes a 500 with its message. */
    public non-sealed interface Handler extends Answer {
        Response handle(Request request) throws IOException;
    }

    /** Makes the connection a WebSocket. It is called on the connection's own thread. */
    public non-sealed interface Upgrade extends Answer {
        void take(Channel socket);
    }

    public static Route of(String method, String path, Needs needs, Handler handler) {
        return new Route(method, path, needs, handler);
    }

    /** Serves a file that is in the jar. */
    public static Route resource(String path, String resource, String contentType) {
        return of("GET", path, Needs.NOTHING, _ -> {
            try (InputStream in = requireNonNull(Route.class.getResourceAsStream(resource), resource)) {
                return Response.of(contentType, in.readAllBytes());
            }
        });
    }

    boolean matches(List<String> segments) {
        List<String> own = Stream.of(path.split("/", -1)).skip(1).toList();
        return own.size() == segments.size()
                && IntStream.range(0, own.size())
                        .allMatch(i -> own.get(i).startsWith("{")
                                ? !segments.get(i).isEmpty()
                                : own.get(i).equals(segments.get(i)));
    }
}
