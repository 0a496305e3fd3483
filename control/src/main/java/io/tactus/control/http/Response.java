package io.tactus.control.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;

/** A whole response. */
@SuppressWarnings("ArrayRecordComponent") // Responses are never compared, and the body is not copied.
public record Response(int status, Map<String, String> headers, byte @Nullable [] body) {
    public static Response of(String contentType, byte[] body) {
        return new Response(200, Map.of("Content-Type", contentType), body);
    }

    public static Response json(int status, JsonNode json) {
        return new Response(status, Map.of("Content-Type", "application/json"), (json + "\n").getBytes(UTF_8));
    }

    public static Response error(int status, String message) {
        return json(status, JsonNodeFactory.instance.objectNode().put("error", message));
    }

    public static Response empty() {
        return new Response(204, Map.of(), null);
    }

    public Response with(String header, String value) {
        Map<String, String> more = new HashMap<>(headers);
        more.put(header, value);
        return new Response(status, more, body);
    }

    FullHttpResponse encode(boolean withBody) {
        FullHttpResponse response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1,
                HttpResponseStatus.valueOf(status),
                body == null || !withBody ? Unpooled.EMPTY_BUFFER : Unpooled.wrappedBuffer(body));
        response.headers()
                .set("Cache-Control", "no-store")
                .set("X-Content-Type-Options", "nosniff")
                .set("Cross-Origin-Resource-Policy", "same-origin")
                .set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; form-action 'none'");
        headers.forEach(response.headers()::set);
        if (body != null) {
            HttpUtil.setContentLength(response, body.length);
        }
        return response;
    }
}
