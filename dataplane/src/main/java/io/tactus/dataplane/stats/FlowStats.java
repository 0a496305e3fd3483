package io.tactus.dataplane.stats;

import io.tactus.dataplane.packet.Packet;
import org.jspecify.annotations.Nullable;

/** What one node has seen of one flow, or of best effort. */
public final class FlowStats {
    /** The promise of traffic that has none. */
    public static final long NO_PROMISE = Long.MAX_VALUE;

    private final int flow;
    private @Nullable DelayHistogram delays;

    long sent;
    long excess;
    long oversize;
    long dropped;
    private long delivered;
    private long deliveredBytes;
    private long late;
    private long maxDelayNanos;

    FlowStats(int flow) {
        this.flow = flow;
    }

    /** Gives it a histogram, as one of this many, and says whether it had none. Only the node where a flow ends needs one. */
    boolean time(int amongHowMany) {
        if (delays != null) {
            return false;
        }
        delays = new DelayHistogram(amongHowMany);
        return true;
    }

    boolean isTimed() {
        return delays != null;
    }

    void deliver(Packet packet, long delayNanos, long promiseNanos) {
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
