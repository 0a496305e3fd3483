package io.tactus.codec;

import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/** Picks the view for an IP packet of either version. Each call reuses the views of the one before. */
public final class IpParser {
    private final Ipv4Header ipv4 = new Ipv4Header();
    private final Ipv6Header ipv6 = new Ipv6Header();

    /** The header of the packet in this range, or null if it is not a well-formed IP packet. */
    public @Nullable IpHeader parse(MutableDirectBuffer buffer, int offset, int lengthBytes) {
        if (ipv4.wrap(buffer, offset).isValid(lengthBytes)) {
            return ipv4;
        }
        return ipv6.wrap(buffer, offset).isValid(lengthBytes) ? ipv6 : null;
    }
}
