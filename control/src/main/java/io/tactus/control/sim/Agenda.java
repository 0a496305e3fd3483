package io.tactus.control.sim;

import io.tactus.dataplane.pace.Duty;
import java.util.Arrays;

/** When each of some numbered things is next due. Among equal times, the lower number comes first. */
final class Agenda {
    /** A tournament: entry i holds the winner of entries 2i and 2i + 1, and the leaves come last. */
    private final int[] winners;

    private final long[] timesNanos;

    /** Nothing is due at first. */
    Agenda(int count) {
        int leaves = Math.max(2, Integer.highestOneBit(2 * count - 1));
        timesNanos = new long[leaves];
        Arrays.fill(timesNanos, Duty.IDLE);
        winners = new int[2 * leaves];
        for (int at = winners.length - 1; at > 0; at--) {
            winners[at] = at >= leaves ? at - leaves : winners[2 * at];
        }
    }

    int first() {
        return winners[1];
    }

    /** {@link Duty#IDLE} if it is not due at all. */
    long timeNanos(int number) {
        return timesNanos[number];
    }

    void set(int number, long timeNanos) {
        timesNanos[number] = timeNanos;
        for (int at = (timesNanos.length + number) / 2; at > 0; at /= 2) {
            int left = winners[2 * at];
            int right = winners[2 * at + 1];
            winners[at] = timesNanos[left] <= timesNanos[right] ? left : right;
        }
    }
}
