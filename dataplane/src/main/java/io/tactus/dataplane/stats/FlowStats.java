package io.tactus.dataplane.stats;

import io.tactus.dataplane.packet.Packet;
import org.jspecify.annotations.Nullable;

/** What one node has seen of one flow, or of best effort. The node's thread writes it, and any other may read it. */
public final class FlowStats {
    /** The promise of traffic that has none. */
    public static final long NO_PROMISE = Long.MAX_VALUE;

    /** A sequence number further back than this is from a first node that has restarted. */
    private static final int MOST_OVERTAKING = 1 << 12;

    private final int flow;

    /** Only at the node where the flow ends. */
    @Nullable
    DelayHistogram delays;

    long sent;
    long excess;
    long oversize;
    long dropped;
    private long delivered;
    private long deliveredBytes;
    private long late;
    private long missing;
    private long maxDelayNanos;
    private int nextSequence;

    FlowStats(int flow) {
        this.flow = flow;
    }

    void deliver(Packet packet, long delayNanos, long promiseNanos) {
        int skipped = packet.sequence - nextSequence;
        if (skipped == 0 || delivered == 0 || flow == Packet.NO_FLOW || skipped < -MOST_OVERTAKING) {
            nextSequence = packet.sequence + 1;
        } else if (skipped > 0) {
            missing += skipped;
            nextSequence = packet.sequence + 1;
        } else if (missing > 0) {
            missing--;
        }
        delivered++;
        deliveredBytes += packet.chargedBytes;
        maxDelayNanos = Math.max(maxDelayNanos, delayNanos);
        if (packet.reserved && delayNanos > promiseNanos) {
            late++;
        }
        if (delays != null) {
            delays.record(delayNanos);
        }
    }

    /** From another thread, the counts may be some packets apart from each other. */
    public FlowCounts counts() {
        return new FlowCounts(
                flow, sent, excess, oversize, dropped, delivered, deliveredBytes, late, missing, maxDelayNanos, delays);
    }
}
