package io.tactus.control.run;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;

/** Does on a thread of its own, twice a second, what a packet loop must not. */
final class Chores implements AutoCloseable {
    private static final long INTERVAL_MILLIS = 500;

    interface Chore {
        void run() throws IOException;
    }

    private final List<Chore> chores = new ArrayList<>();
    private final Thread thread;

    Chores(String name) {
        thread = Thread.ofPlatform().name(name).daemon().unstarted(this::cycle);
    }

    /** Only before the start. */
    void add(Chore chore) {
        chores.add(chore);
    }

    void start() {
        if (!chores.isEmpty()) {
            thread.start();
        }
    }

    private void cycle() {
        try {
            while (!thread.isInterrupted()) {
                for (Chore chore : chores) {
                    chore.run();
                }
                Thread.sleep(INTERVAL_MILLIS);
            }
        } catch (InterruptedException | IOException | RejectedExecutionException _) {
            // All three mean that the run is ending.
        }
    }

    @Override
    public void close() {
        thread.interrupt();
    }
}
