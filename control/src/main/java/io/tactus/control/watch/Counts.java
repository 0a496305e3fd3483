package io.tactus.control.watch;

import io.tactus.dataplane.stats.FlowCounts;

/** A flow's packets, with the meanings of {@link FlowCounts}. */
public record Counts(
        long sent, long delivered, long deliveredBytes, long late, long dropped, long missing, long excess) {
    public static final Counts NONE = new Counts(0, 0, 0, 0, 0, 0, 0);

    static Counts of(FlowCounts flow) {
        return new Counts(
                flow.sent(),
                flow.delivered(),
                flow.deliveredBytes(),
                flow.late(),
                flow.dropped(),
                flow.missing(),
                flow.excess());
    }

    Counts plus(Counts other) {
        return add(other, 1);
    }

    Counts minus(Counts other) {
        return add(other, -1);
    }

    private Counts add(Counts other, int sign) {
        return new Counts(
                sent + sign * other.sent,
                delivered + sign * other.delivered,
                deliveredBytes + sign * other.deliveredBytes,
                late + sign * other.late,
                dropped + sign * other.dropped,
                missing + sign * other.missing,
                excess + sign * other.excess);
    }

    /** A packet that a stateful node drops goes missing too, once a later one arrives. One that a core drops only goes missing. */
    public long lost() {
        return Math.max(dropped, missing);
    }
}
