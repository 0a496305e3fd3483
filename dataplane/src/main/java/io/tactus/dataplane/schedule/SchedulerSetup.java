package io.tactus.dataplane.schedule;

import io.tactus.dataplane.pace.RateClock;
import java.util.List;

/**
 * What a scheduler is built from.
 *
 * @param capacityBps C
 * @param ratesBps r for each slot. The last is best effort's; with zero it is served only when nothing else waits
 * @param binNanos Δ or ι, where the discipline has bins
 * @param bins N or M, likewise
 */
public record SchedulerSetup(long capacityBps, List<Long> ratesBps, long binNanos, int bins) {
    /** The most bins that a scheduler can have. */
    public static final int MAX_BINS = 1 << 24;

    /** A clock at each slot's rate. */
    RateClock[] clocks() {
        return ratesBps.stream().map(RateClock::new).toArray(RateClock[]::new);
    }
}
