package io.tactus.codec;

import static java.nio.ByteOrder.BIG_ENDIAN;

import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A view of one header, somewhere in a buffer. */
abstract class Flyweight {
    private MutableDirectBuffer buffer = new UnsafeBuffer();
    private int offset;

    final void moveTo(MutableDirectBuffer buffer, int offset) {
        this.buffer = buffer;
        this.offset = offset;
    }

    final int u8(int at) {
        return buffer.getByte(offset + at) & 0xff;
    }

    final int u16(int at) {
        return buffer.getShort(offset + at, BIG_ENDIAN) & 0xffff;
    }

    final int i32(int at) {
        return buffer.getInt(offset + at, BIG_ENDIAN);
    }

    final long i64(int at) {
        return buffer.getLong(offset + at, BIG_ENDIAN);
    }

    final void put8(int at, int value) {
        buffer.putByte(offset + at, (byte) value);
    }

    final void put16(int at, int value) {
        buffer.putShort(offset + at, (short) value, BIG_ENDIAN);
    }

    final void put32(int at, int value) {
        buffer.putInt(offset + at, value, BIG_ENDIAN);
    }

    final void put64(int at, long value) {
        buffer.putLong(offset + at, value, BIG_ENDIAN);
    }

    final int sum(int at, int lengthBytes) {
        return Checksum.sum(buffer, offset + at, lengthBytes);
    }
}
