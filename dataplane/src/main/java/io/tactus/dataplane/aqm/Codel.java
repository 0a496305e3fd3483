package io.tactus.dataplane.aqm;

import io.tactus.dataplane.packet.Packet;

/**
 * Controlled Delay (RFC 8289), for one queue. Once packets have waited longer than the target for a whole interval, it
 * signals congestion, and then again after interval/√count, until a packet has not. A signal marks a packet that takes ECN,
 * and drops any other.
 */
public final class Codel {
    private static final long TARGET_NANOS = 5_000_000;
    private static final long INTERVAL_NANOS = 100_000_000;

    private final long targetNanos;
    private final long intervalNanos;
    private boolean above;
    private boolean signalling;

    /** When to signal next. */
    private long nextNanos;

    private long lastSignalNanos;
    private int count;
    private int lastCount;

    /** For a queue that sends its largest packet in this time. A slow one needs a longer target, or could hold nothing. */
    public Codel(long packetNanos) {
        targetNanos = Math.max(TARGET_NANOS, packetNanos * 3 / 2);
        intervalNanos = INTERVAL_NANOS + targetNanos - TARGET_NANOS;
    }

    /** Looks at a packet as it leaves the queue, and says whether to drop it. */
    public boolean drops(Packet packet, long waitedNanos, long nowNanos) {
        boolean signal = signals(waitedNanos, nowNanos);
        packet.congested |= signal && packet.ecnCapable;
        return signal && !packet.ecnCapable;
    }

    private boolean signals(long waitedNanos, long nowNanos) {
        if (waitedNanos < targetNanos) {
            above = false;
            signalling = false;
            return false;
        } else if (!above) {
            above = true;
            nextNanos = nowNanos + intervalNanos;
        }
        if (nowNanos - nextNanos < 0) {
            return false;
        }
        if (signalling) {
            count = Math.min(count + 1, 1 << 30);
        } else {
            // Soon after the last episode, it resumes at the pace that ended that one.
            int added = count - lastCount;
            count = added > 1 && nowNanos - lastSignalNanos < 16 * intervalNanos ? added : 1;
            lastCount = count;
            signalling = true;
            nextNanos = nowNanos;
        }
        nextNanos += (long) (intervalNanos / Math.sqrt(count));
        lastSignalNanos = nowNanos;
        return true;
    }
}
