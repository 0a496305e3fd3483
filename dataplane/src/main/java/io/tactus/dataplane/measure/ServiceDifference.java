package io.tactus.dataplane.measure;

import io.tactus.dataplane.pace.Rates;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The FFS paper's measure: how far each flow's service is from that of a link with just its reserved rate. Events come in
 * order of time for each flow.
 */
public final class ServiceDifference {
    private final double[] bytesPerNano;

    /** When each flow's own link would be empty. */
    private final double[] emptyNanos;

    private final long[] backlogBytes;
    private final int[] sendingBytes;
    private final long[] sentNanos;
    private double leastBytes;
    private double greatestBytes;

    public ServiceDifference(List<Long> ratesBps) {
        bytesPerNano = ratesBps.stream()
                .mapToDouble(rateBps -> (double) rateBps / Rates.BIT_NANOS_PER_BYTE)
                .toArray();
        emptyNanos = new double[bytesPerNano.length];
        backlogBytes = new long[bytesPerNano.length];
        sendingBytes = new int[bytesPerNano.length];
        sentNanos = new long[bytesPerNano.length];
    }

    public void arrive(int flow, int bytes, long nowNanos) {
        if (nowNanos >= sentNanos[flow]) {
            finish(flow);
        }
        backlogBytes[flow] += bytes;
        emptyNanos[flow] = Math.max(emptyNanos[flow], (double) nowNanos) + bytes / bytesPerNano[flow];
    }

    /** A flow is furthest behind as its packet starts, and furthest ahead as it ends. */
    public void send(int flow, int bytes, long startNanos, long endNanos) {
        finish(flow);
        leastBytes = Math.min(leastBytes, differenceBytes(flow, startNanos));
        sendingBytes[flow] = bytes;
        sentNanos[flow] = endNanos;
    }

    private void finish(int flow) {
        if (sendingBytes[flow] > 0) {
            backlogBytes[flow] -= sendingBytes[flow];
            sendingBytes[flow] = 0;
            greatestBytes = Math.max(greatestBytes, differenceBytes(flow, sentNanos[flow]));
        }
    }

    private double differenceBytes(int flow, long nowNanos) {
        return Math.max(0, emptyNanos[flow] - nowNanos) * bytesPerNano[flow] - backlogBytes[flow];
    }

    /** The furthest that any flow was behind, as a negative number. */
    public double leastBytes() {
        return leastBytes;
    }

    /** The furthest that any flow was ahead. */
    public double greatestBytes() {
        IntStream.range(0, sendingBytes.length).forEach(this::finish);
        return greatestBytes;
    }
}
