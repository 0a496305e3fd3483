package io.tactus.dataplane.pace;

/**
 * A time for each of some numbered things, and the earliest of them. Among equal times the lower number comes first.
 * Times are not negative, and do not wrap around. Setting one is O(log N).
 */
public final class Agenda {
    /** A tournament: entry i holds the winner of entries 2i and 2i + 1, and the leaves come last. Each is a time and a number. */
    private final long[] entries;

    private final int leaves;

    /** Every time is {@link Duty#IDLE} at first. */
    public Agenda(int count) {
        leaves = Math.max(1, Integer.highestOneBit(2 * count - 1));
        entries = new long[4 * leaves];
        for (int at = 0; at < entries.length; at += 2) {
            entries[at] = Duty.IDLE;
        }
    }

    /** This one, or a larger copy, that has a time for this number. */
    public Agenda covering(int number) {
        if (number < leaves) {
            return this;
        }
        Agenda grown = new Agenda(number + 1);
        for (int i = 0; i < leaves; i++) {
            grown.set(i, timeNanos(i));
        }
        return grown;
    }

    /** The number with the earliest time, if that is not {@link Duty#IDLE}. */
    public int first() {
        return (int) entries[3];
    }

    public long firstNanos() {
        return entries[2];
    }

    public long timeNanos(int number) {
        return entries[2 * (leaves + number)];
    }

    public void set(int number, long timeNanos) {
        long time = timeNanos;
        long winner = number;
        int at = leaves + number;
        for (; at > 1; at >>>= 1) {
            entries[2 * at] = time;
            entries[2 * at + 1] = winner;
            // All ones if the sibling wins, which a left one does on a tie. A branch here would be mispredicted half
            // the time.
            long siblingTime = entries[2 * (at ^ 1)];
            long lost = (siblingTime - time - (at & 1)) >> 63;
            time ^= (time ^ siblingTime) & lost;
            winner ^= (winner ^ entries[2 * (at ^ 1) + 1]) & lost;
        }
        entries[2] = time;
        entries[3] = winner;
    }
}
