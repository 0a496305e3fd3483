package io.tactus.dataplane.pace;

/** A scheduler's virtual time: nanoseconds that may wrap around, and the fraction of one. */
public final class VirtualTime {
    /** More than the error of the fraction's arithmetic, so that a whole number never reads as the one below. */
    private static final double NUDGE = 1e-5;

    private long nanos;
    private double fraction;

    /** The reading, rounded down. */
    public long nanos() {
        return fraction + NUDGE < 1 ? nanos : nanos + 1;
    }

    /** What {@link #nanos} leaves out. */
    double fraction() {
        return fraction + NUDGE < 1 ? fraction + NUDGE : fraction + NUDGE - 1;
    }

    public void set(long nanos, double fraction) {
        this.nanos = nanos;
        this.fraction = fraction;
    }

    public void add(long wholeNanos, double moreNanos) {
        double sum = fraction + moreNanos;
        nanos += wholeNanos + (long) sum;
        fraction = sum - (long) sum;
    }

    /** How far ahead a clock is. */
    public double until(RateClock clock) {
        return (double) (clock.nanos() - nanos) + (clock.fraction() - fraction);
    }
}
