package io.tactus.control.admission;

import io.tactus.control.network.BufferSpec;
import io.tactus.dataplane.pace.Rates;

/** The room that flows and best effort get. These are limits: memory is taken only as packets wait. */
final class Buffers {
    private static final long DEFAULT_NANOS = 50_000_000;
    private static final long DEFAULT_CAP_BYTES = 4 << 20;
    private static final int LEAST_SHARED_PACKETS = 10;

    /** For all reserved packets at a stateless hop, which cannot tell one flow from another. */
    static final long CORE_BYTES = 256 << 20;

    private Buffers() {}

    /** For best effort at an egress, or for everything under {@code fifo}. */
    static long shared(HopPlan plan) {
        BufferSpec stated = plan.hop().spec().buffer();
        long capacityBps = plan.load().capacityBps();
        long packetBytes = plan.load().maxPacketBytes();
        return stated != null
                ? Math.max(packetBytes, stated.bytesAt(capacityBps))
                : Math.max(LEAST_SHARED_PACKETS * packetBytes, standard(capacityBps));
    }

    /**
     * The most of a conforming flow that can wait at each hop of its path. Each hop can hold a packet for L/r + Ψ
     * longer than another, and the burst grows by what the flow sends in that time.
     */
    static long[] grownBursts(FlowPlan flow, int overheadBytes) {
        long[] bursts = new long[flow.stages().size()];
        long bytes = flow.spec().burstBytes();
        for (int i = 0; i < bursts.length; i++) {
            long growth = flow.spec().maxPacketBytes()
                    + overheadBytes
                    + Rates.bytesIn(flow.stages().get(i).slackNanos(), flow.rateBps());
            bytes = Math.min(bytes + growth, Rates.CEILING);
            bursts[i] = bytes;
        }
        return bursts;
    }

    /** For a flow, at a place where its burst has grown to this. */
    static long of(FlowPlan flow, int overheadBytes, long grownBurstBytes) {
        BufferSpec stated = flow.spec().buffer();
        return stated != null
                ? Math.max(flow.spec().maxPacketBytes() + overheadBytes, stated.bytesAt(flow.rateBps()))
                : Math.max(grownBurstBytes, standard(flow.rateBps()));
    }

    private static long standard(long rateBps) {
        return Math.min(Rates.bytesIn(DEFAULT_NANOS, rateBps), DEFAULT_CAP_BYTES);
    }
}
