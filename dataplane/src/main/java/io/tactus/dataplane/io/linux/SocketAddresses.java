package io.tactus.dataplane.io.linux;

import static java.nio.ByteOrder.BIG_ENDIAN;

import io.tactus.dataplane.packet.Endpoint;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** Reads and writes {@code sockaddr_in} and {@code sockaddr_in6}. An IPv4-mapped address is read as IPv4. */
final class SocketAddresses {
    /** Room for either, rounded up. */
    static final int BYTES = 32;

    private static final long MAPPED = 0xffffL << 32;

    private SocketAddresses() {}

    static void read(DirectBuffer buffer, int at, Endpoint into) {
        int port = buffer.getShort(at + 2, BIG_ENDIAN) & 0xffff;
        if (buffer.getShort(at) == Libc.AF_INET) {
            into.set(false, 0, Integer.toUnsignedLong(buffer.getInt(at + 4, BIG_ENDIAN)), port, 0);
            return;
        }
        readIpv6(buffer, at + 8, port, buffer.getInt(at + 24), into);
    }

    /** Reads an {@code in6_addr}. */
    static void readIpv6(DirectBuffer buffer, int at, int port, int scope, Endpoint into) {
        long high = buffer.getLong(at, BIG_ENDIAN);
        long low = buffer.getLong(at + 8, BIG_ENDIAN);
        boolean mapped = high == 0 && low >>> 32 == MAPPED >>> 32;
        into.set(!mapped, high, mapped ? low ^ MAPPED : low, port, scope);
    }

    /** Writes an {@code in6_addr}. */
    static void writeIpv6(MutableDirectBuffer buffer, int at, Endpoint endpoint) {
        buffer.putLong(at, endpoint.high, BIG_ENDIAN);
        buffer.putLong(at + 8, endpoint.ipv6 ? endpoint.low : endpoint.low | MAPPED, BIG_ENDIAN);
    }

    /** Writes the address for a socket of either family, and returns its length. */
    static int write(MutableDirectBuffer buffer, int at, Endpoint endpoint, boolean ipv6Socket) {
        buffer.putShort(at + 2, (short) endpoint.port, BIG_ENDIAN);
        if (!ipv6Socket && !endpoint.ipv6) {
            buffer.putShort(at, (short) Libc.AF_INET);
            buffer.putInt(at + 4, (int) endpoint.low, BIG_ENDIAN);
            return 16;
        }
        buffer.putShort(at, (short) Libc.AF_INET6);
        buffer.putInt(at + 4, 0);
        writeIpv6(buffer, at + 8, endpoint);
        buffer.putInt(at + 24, endpoint.scope);
        return 28;
    }
}
