package io.tactus.testbed;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A lab that is up until it is closed. */
public final class RunningLab implements AutoCloseable {
    private final Path file;

    public RunningLab(Path file, Object... options) throws IOException, InterruptedException {
        this.file = file;
        Host.HERE.runTactus(
                Stream.concat(Stream.of("lab", "up", file), Stream.of(options)).toArray());
    }

    /** A node's namespace, entered with {@code lab exec}. */
    public Host host(String node) {
        return new Host(List.of(Host.root().resolve("tactus").toString(), "lab", "exec", file.toString(), node, "--"));
    }

    /** The namespace of a node or host in the status, entered directly, which is quicker. */
    public static Host inside(JsonNode entry) {
        return new Host(
                List.of("ip", "netns", "exec", entry.required("namespace").asString()));
    }

    public JsonNode status() throws IOException, InterruptedException {
        try (Child status = Host.HERE.tactus("lab", "status", file, "--json")) {
            status.await();
            return new JsonMapper().readTree(status.out());
        }
    }

    /** Takes it down, and returns its report. */
    public JsonNode down() throws IOException, InterruptedException {
        return new JsonMapper().readTree(Host.HERE.runTactus("lab", "down", file, "--json"));
    }

    @Override
    public void close() throws IOException {
        try {
            down();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException(e);
        }
    }
}
