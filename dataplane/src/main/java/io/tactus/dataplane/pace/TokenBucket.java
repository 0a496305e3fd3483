package io.tactus.dataplane.pace;

/** Tells which packets keep to a rate r and a burst σ. It starts full. */
public final class TokenBucket {
    /** When the bucket is full again. */
    private final RateClock full;

    private final long depthNanos;

    public TokenBucket(long rateBps, long burstBytes, long nowNanos) {
        full = new RateClock(rateBps);
        full.set(nowNanos);
        depthNanos = Rates.nanosFor(burstBytes, rateBps);
    }

    /** Takes the packet's tokens if they are there. */
    public boolean tryTake(int bytes, long nowNanos) {
        full.catchUp(nowNanos);
        return full.advanceBefore(bytes, nowNanos + depthNanos + 1);
    }

    /** Takes the packet's tokens at the first moment, from now on, that they are there, and returns that moment. */
    public long take(int bytes, long nowNanos) {
        full.catchUp(nowNanos);
        return nowNanos + Math.max(0, full.advance(bytes) - nowNanos - depthNanos);
    }
}
