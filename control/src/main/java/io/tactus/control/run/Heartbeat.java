package io.tactus.control.run;

import static java.util.stream.Collectors.joining;

import io.tactus.dataplane.io.PacketLoop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;

/**
 * A file that a running process rewrites while its packet loops answer. A lab and a container's health check read it.
 *
 * @param nanos when it was written, on the machine's monotonic clock
 * @param links for each of its nodes' links in turn, whether the peer is heard
 */
public record Heartbeat(long nanos, List<Boolean> links) {
    /** Names the file. */
    public static final String VARIABLE = "TACTUS_HEARTBEAT";

    private static final long STALE_NANOS = 3_000_000_000L;

    void write(Path file) throws IOException {
        Path draft = file.resolveSibling(file.getFileName() + ".new");
        Files.writeString(
                draft, nanos + links.stream().map(up -> up ? " up" : " down").collect(joining()));
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    }

    /** Empty unless the file is there and fresh. */
    public static Optional<Heartbeat> read(Path file) {
        try {
            List<String> words = List.of(Files.readString(file).split(" ", -1));
            Heartbeat beat = new Heartbeat(
                    Long.parseLong(words.getFirst()),
                    words.stream().skip(1).map("up"::equals).toList());
            return Math.abs(PacketLoop.nowNanos() - beat.nanos) < STALE_NANOS ? Optional.of(beat) : Optional.empty();
        } catch (IOException | NumberFormatException _) {
            return Optional.empty();
        }
    }
}
