package io.tactus.dataplane.packet;

import org.jspecify.annotations.Nullable;

/** An address and a port as plain, reusable numbers. An IPv4 address is the low 32 bits of {@link #low}. */
public final class Endpoint {
    public boolean ipv6;
    public long high;
    public long low;
    public int port;

    /** The interface of a link-local IPv6 address, or zero. */
    public int scope;

    public void set(boolean ipv6, long high, long low, int port, int scope) {
        this.ipv6 = ipv6;
        this.high = high;
        this.low = low;
        this.port = port;
        this.scope = scope;
    }

    public void set(Endpoint other) {
        set(other.ipv6, other.high, other.low, other.port, other.scope);
    }

    public boolean hasAddress() {
        return (high | low) != 0;
    }

    public Endpoint copy() {
        Endpoint copy = new Endpoint();
        copy.set(this);
        return copy;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Endpoint that
                && low == that.low
                && port == that.port
                && high == that.high
                && ipv6 == that.ipv6
                && scope == that.scope;
    }

    @Override
    public int hashCode() {
        return (Long.hashCode(high * 31 + low) * 0x9e3779b1) + port;
    }
}
