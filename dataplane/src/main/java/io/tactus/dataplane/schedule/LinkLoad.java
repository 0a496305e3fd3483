package io.tactus.dataplane.schedule;

import io.tactus.dataplane.pace.Rates;

/**
 * What an error term depends on. Lengths include the network's overhead.
 *
 * @param capacityBps C
 * @param maxPacketBytes Lmax, over all flows and best effort
 * @param sumMaxPacketBytes ΣLmax, over all flows and best effort
 * @param binNanos Δ or ι, where the discipline has bins
 */
public record LinkLoad(long capacityBps, int maxPacketBytes, long sumMaxPacketBytes, long binNanos) {
    /** Lmax/C. */
    public long maxPacketNanos() {
        return Rates.nanosFor(maxPacketBytes, capacityBps);
    }

    /** ΣLmax/C. */
    public long sumMaxPacketNanos() {
        return Rates.nanosFor(sumMaxPacketBytes, capacityBps);
    }
}
