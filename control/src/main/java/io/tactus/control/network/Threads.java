package io.tactus.control.network;

import java.util.List;

/**
 * The event loops that a node asks for.
 *
 * @param count its own, and those that make its ports' system calls
 * @param busyPoll whether they spin in place of sleeping
 * @param cpus a processor for each, or none
 */
public record Threads(int count, boolean busyPoll, List<Integer> cpus) {
    /** Such a node may share its loop with others in its process. */
    public static final Threads SHARED = new Threads(1, false, List.of());
}
