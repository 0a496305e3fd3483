package io.tactus.codec;

import org.agrona.MutableDirectBuffer;

/**
 * A UDP header (RFC 768).
 *
 * <pre>
 * 0  source port:16 | destination port:16
 * 4  length:16      | checksum:16
 * </pre>
 */
public final class UdpHeader extends Flyweight {
    public static final int PROTOCOL = 17;
    public static final int BYTES = 8;
    public static final int CHECKSUM_OFFSET = 6;

    /** Points this view at a header. */
    public UdpHeader wrap(MutableDirectBuffer buffer, int offset) {
        moveTo(buffer, offset);
        return this;
    }

    public int sourcePort() {
        return u16(0);
    }

    public int destinationPort() {
        return u16(2);
    }

    /** Bytes in the header and its payload. */
    public int datagramBytes() {
        return u16(4);
    }

    public void datagramBytes(int datagramBytes) {
        put16(4, datagramBytes);
    }
}
