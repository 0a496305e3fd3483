package io.tactus.control.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A whole request.
 *
 * @param method in upper case; HEAD comes as GET
 * @param path its segments, decoded
 * @param query the last value of each parameter
 * @param headers as sent
 * @param body as UTF-8
 */
public record Request(String method, List<String> path, Map<String, String> query, HttpHeaders headers, String body) {
    /** Throws an {@link IllegalArgumentException} if its address is not well formed. */
    static Request of(FullHttpRequest request) {
        QueryStringDecoder address = new QueryStringDecoder(request.uri());
        Map<String, String> query = new HashMap<>();
        address.parameters().forEach((name, values) -> query.put(name, values.getLast()));
        return new Request(
                request.method().name().equals("HEAD")
                        ? "GET"
                        : request.method().name(),
                Stream.of(address.rawPath().split("/", -1))
                        .skip(1)
                        .map(segment -> QueryStringDecoder.decodeComponent(segment.replace("+", "%2B")))
                        .toList(),
                query,
                request.headers(),
                request.content().toString(UTF_8));
    }

    public @Nullable String header(String name) {
        return headers.get(name);
    }
}
