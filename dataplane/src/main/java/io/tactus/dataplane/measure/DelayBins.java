package io.tactus.dataplane.measure;

import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** A delay distribution in bins of equal width, with one more for all that lies past them. */
public final class DelayBins {
    private final long fromNanos;
    private final long widthNanos;
    private final long[] counts;
    private long total;

    public DelayBins(long fromNanos, long widthNanos, int bins) {
        this.fromNanos = fromNanos;
        this.widthNanos = widthNanos;
        counts = new long[bins + 1];
    }

    /** The total variation distance between two histograms, over a hundred bins that span both. Neither is empty. */
    public static double distance(Histogram one, Histogram other) {
        int bins = 100;
        long fromNanos = Math.min(one.getMinValue(), other.getMinValue());
        long widthNanos = (Math.max(one.getMaxValue(), other.getMaxValue()) - fromNanos) / bins + 1;
        return new DelayBins(fromNanos, widthNanos, bins)
                .add(one)
                .distanceTo(new DelayBins(fromNanos, widthNanos, bins).add(other));
    }

    public void add(long delayNanos, long count) {
        counts[Math.clamp((delayNanos - fromNanos) / widthNanos, 0, counts.length - 1)] += count;
        total += count;
    }

    private DelayBins add(Histogram delays) {
        delays.recordedValues().forEach(value -> add(value.getValueIteratedTo(), value.getCountAtValueIteratedTo()));
        return this;
    }

    /** The fraction of all delays that fell in a bin. */
    public double share(int bin) {
        return (double) counts[bin] / total;
    }

    /** The total variation distance, ½·Σ|p − q|, from a distribution with the same bins: 0 if equal, 1 if disjoint. */
    public double distanceTo(DelayBins other) {
        return IntStream.range(0, counts.length)
                        .mapToDouble(bin -> Math.abs(share(bin) - other.share(bin)))
                        .sum()
                / 2;
    }
}
