package io.tactus.dataplane.stats;

import io.tactus.dataplane.packet.Packet;
import org.jspecify.annotations.Nullable;

/** What one node has seen of one flow, or of best effort. */
public final class FlowStats {
    /** The promise of traffic that has none. */
    public static final long NO_PROMISE = Long.MAX_VALUE;

    private final int flow;
    private final long promiseNanos;
    private final @Nullable DelayHistogram delays;

    long sent;
    long excess;
    long oversize;
    long dropped;
    private long delivered;
    private long deliveredBytes;
    private long late;
    private long maxDelayNanos;

    /** Only the node where the flow ends has a histogram. */
    public FlowStats(int flow, long promiseNanos, @Nullable DelayHistogram delays) {
        this.flow = flow;
        this.promiseNanos = promiseNanos;
        this.delays = delays;
    }

    void deliver(Packet packet, long delayNanos) {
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

    FlowCounts counts() {
        return new FlowCounts(
                flow, sent, excess, oversize, dropped, delivered, deliveredBytes, late, maxDelayNanos, delays);
    }
}
