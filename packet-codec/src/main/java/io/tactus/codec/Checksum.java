package io.tactus.codec;

import java.nio.ByteOrder;
import org.agrona.DirectBuffer;
import org.agrona.UnsafeApi;

/** The Internet checksum (RFC 1071). A sum is a 16-bit one's complement number; a checksum is its complement. */
public final class Checksum {
    private static final boolean SWAPPED = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN;
    private static final long LOW_HALF = 0xffff_ffffL;

    private Checksum() {}

    /** The sum of the 16-bit words in a range. An odd last byte is padded with zero. */
    public static int sum(DirectBuffer buffer, int offset, int lengthBytes) {
        // One bounds check, then wide native loads: the sum is the same in either byte order but for a final swap.
        buffer.boundsCheck(offset, lengthBytes);
        byte[] array = buffer.byteArray();
        long address = buffer.addressOffset() + offset;
        long low = 0;
        long high = 0;
        int words = lengthBytes >>> 3;
        for (int i = 0; i < words; i++) {
            long word = UnsafeApi.getLong(array, address + 8L * i);
            low += word & LOW_HALF;
            high += word >>> 32;
        }
        long total = fold(low + high);
        if (SWAPPED) {
            total = Long.reverseBytes(total) >>> 48;
        }
        for (int i = words << 3; i < lengthBytes; i++) {
            total += (buffer.getByte(offset + i) & 0xffL) << ((i & 1) == 0 ? 8 : 0);
        }
        return fold(total);
    }

    /** Reduces a plain total of sums to one sum. */
    public static int fold(long total) {
        long folded = total;
        while (folded >>> 16 != 0) {
            folded = (folded & 0xffff) + (folded >>> 16);
        }
        return (int) folded;
    }

    /** The checksum for a total of sums. Zero is given as 0xFFFF, since UDP reads zero as "no checksum". */
    public static int of(long total) {
        int checksum = ~fold(total) & 0xffff;
        return checksum == 0 ? 0xffff : checksum;
    }
}
