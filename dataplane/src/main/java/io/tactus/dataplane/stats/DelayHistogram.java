package io.tactus.dataplane.stats;

import org.HdrHistogram.Histogram;
import org.HdrHistogram.PackedHistogram;
import org.HdrHistogram.SingleWriterRecorder;
import org.jspecify.annotations.Nullable;

/** End-to-end delays in nanoseconds. The node's thread records without waiting, while any other thread reads. */
public final class DelayHistogram {
    private static final long LONGEST_NANOS = 3_600_000_000_000L;
    private static final int MOST_FINE = 64;
    private static final int MOST_DENSE = 1024;

    private final SingleWriterRecorder recorder;
    private @Nullable Histogram interval;
    private @Nullable Histogram total;

    /** One of this many at a node. The more there are, the less memory each takes. */
    public DelayHistogram(int amongHowMany) {
        recorder = amongHowMany <= MOST_DENSE
                ? new SingleWriterRecorder(LONGEST_NANOS, amongHowMany <= MOST_FINE ? 3 : 2)
                : new SingleWriterRecorder(2, true);
    }

    void record(long delayNanos) {
        // An error in a clock offset can make a very short delay negative.
        recorder.recordValue(Math.clamp(delayNanos, 0, LONGEST_NANOS));
    }

    /** Everything recorded so far. The histogram is reused by the next call. */
    public synchronized Histogram total() {
        interval = recorder.getIntervalHistogram(interval);
        if (total == null) {
            total = interval instanceof PackedHistogram ? new PackedHistogram(interval) : new Histogram(interval);
        }
        total.add(interval);
        return total;
    }
}
