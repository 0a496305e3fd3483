package io.tactus.control.network;

import java.util.OptionalInt;

/**
 * A built-in source of packets.
 *
 * @param flow the index of the flow that it feeds; empty for best effort
 * @param from the port that it feeds
 * @param to the port that its packets are bound for
 * @param pattern when it sends, and how much
 * @param startNanos when it starts
 * @param stopNanos when it stops
 * @param conform whether its packets wait for the flow's token bucket
 */
public record SourceSpec(
        OptionalInt flow, PortRef from, PortRef to, Shape pattern, long startNanos, long stopNanos, boolean conform) {
    /**
     * Packets of random sizes, sent at the peak rate during on-periods.
     *
     * @param poisson whether the gaps are exponential, and not even
     * @param rateBps the mean rate
     * @param peakBps equal to the mean for a source that is always on
     * @param onNanos the mean length of an on-period
     * @param minBytes the least size
     * @param maxBytes the greatest size
     */
    public record Shape(boolean poisson, long rateBps, long peakBps, long onNanos, int minBytes, int maxBytes) {}
}
