package io.tactus.dataplane.schedule;

import io.tactus.dataplane.pace.RateClock;
import java.util.List;

/**
 * What a scheduler is built from. It ignores the options that it does not take.
 *
 * @param capacityBps C
 * @param ratesBps r for each slot. The last is best effort's; with zero it is served only when nothing else waits
 * @param binNanos Δ or ι
 * @param bins N or M
 * @param quantumBytes the slowest reserved flow's share of a round
 * @param bitSliced whether to choose with the Earliest Packet Selector
 */
public record SchedulerSetup(
        long capacityBps, List<Long> ratesBps, long binNanos, int bins, int quantumBytes, boolean bitSliced) {
    /** The most bins that a scheduler can have. */
    public static final int MAX_BINS = 1 << 24;

    public static final int MAX_QUANTUM_BYTES = 1 << 20;

    /** With the least value of every option. */
    public SchedulerSetup(long capacityBps, List<Long> ratesBps) {
        this(capacityBps, ratesBps, 1, 1, 1, false);
    }

    public SchedulerSetup withBins(long newBinNanos, int newBins) {
        return new SchedulerSetup(capacityBps, ratesBps, newBinNanos, newBins, quantumBytes, bitSliced);
    }

    public SchedulerSetup withQuantum(int newQuantumBytes) {
        return new SchedulerSetup(capacityBps, ratesBps, binNanos, bins, newQuantumBytes, bitSliced);
    }

    int slots() {
        return ratesBps.size();
    }

    long[] rates() {
        return ratesBps.stream().mapToLong(Long::longValue).toArray();
    }

    /** A clock at each slot's rate. */
    RateClock[] clocks() {
        return ratesBps.stream().map(RateClock::new).toArray(RateClock[]::new);
    }
}
