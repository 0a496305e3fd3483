package io.tactus.control.run;

import io.tactus.control.network.Threads;
import io.tactus.dataplane.io.PacketLoop;
import io.tactus.dataplane.io.Polling;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A process's packet loops, and which node gets which. */
final class Loops implements AutoCloseable {
    /** Half the processors are left to the kernel, and to the programs whose packets these are. */
    private static final int MOST_SHARED = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);

    private final List<PacketLoop> all = new ArrayList<>();
    private final List<PacketLoop> shared = new ArrayList<>();
    private final Consumer<Throwable> onFailure;
    private int sharers;

    Loops(Consumer<Throwable> onFailure) {
        this.onFailure = onFailure;
    }

    /** The node's own loop, and then those for its ports. */
    List<PacketLoop> take(Threads threads) {
        if (threads.equals(Threads.SHARED)) {
            if (shared.size() < MOST_SHARED) {
                shared.add(start(Polling.SLEEP));
            }
            return List.of(shared.get(sharers++ % MOST_SHARED));
        }
        return IntStream.range(0, threads.count())
                .mapToObj(i -> start(new Polling(
                        threads.busyPoll(),
                        threads.cpus().isEmpty()
                                ? OptionalInt.empty()
                                : OptionalInt.of(threads.cpus().get(i)))))
                .toList();
    }

    private PacketLoop start(Polling polling) {
        all.add(new PacketLoop("tactus-loop-" + all.size(), polling, onFailure));
        return all.getLast();
    }

    /** Pins those that ask for it, and says which path packets take. */
    String prepare() throws IOException {
        for (PacketLoop loop : all) {
            loop.pin();
        }
        return all.getFirst().describe();
    }

    int grantedBufferBytes() throws IOException {
        int leastBytes = Integer.MAX_VALUE;
        for (PacketLoop loop : all) {
            leastBytes = Math.min(leastBytes, loop.grantedBufferBytes());
        }
        return leastBytes;
    }

    @Override
    public void close() {
        all.forEach(PacketLoop::close);
    }
}
