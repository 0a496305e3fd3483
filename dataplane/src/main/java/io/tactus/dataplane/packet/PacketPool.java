package io.tactus.dataplane.packet;

import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A node's packets, in off-heap buffers whose sizes are powers of two. It grows by a slab when a size runs out, up to
 * a limit, and never shrinks: once it has met its greatest backlog it allocates nothing.
 */
public final class PacketPool {
    private static final int SMALLEST_SHIFT = 7;
    private static final int SLAB_SHIFT = 17;

    private final @Nullable Packet[] free = new Packet[SLAB_SHIFT + 1];
    private int headroomBytes;
    private final long limitBytes;
    private long slabBytes;
    private int inUse;

    /** Each packet has {@code headroomBytes} before its payload, for a header. */
    public PacketPool(int headroomBytes, long limitBytes) {
        this.headroomBytes = headroomBytes;
        this.limitBytes = limitBytes;
    }

    /** Gives packets from now on at least this much room for a header. */
    public void widenHeadroom(int bytes) {
        headroomBytes = Math.max(headroomBytes, bytes);
    }

    /** A packet with a payload of this length and stale content, or null if the limit is reached. */
    public @Nullable Packet take(int lengthBytes) {
        int neededBytes = Math.max(headroomBytes + lengthBytes, 1 << SMALLEST_SHIFT);
        int sizeClass = 32 - Integer.numberOfLeadingZeros(neededBytes - 1);
        if (free[sizeClass] == null) {
            grow(sizeClass);
        }
        Packet packet = free[sizeClass];
        if (packet != null) {
            free[sizeClass] = packet.next;
            packet.reset(headroomBytes, lengthBytes);
            inUse++;
        }
        return packet;
    }

    public void release(Packet packet) {
        packet.next = free[packet.sizeClass];
        free[packet.sizeClass] = packet;
        inUse--;
    }

    /** How many packets are taken and not yet released. */
    public int inUse() {
        return inUse;
    }

    private void grow(int sizeClass) {
        // Slabs start small, since a simulation has thousands of pools that hold a few packets each.
        int wantedBytes = Math.clamp(Long.highestOneBit(slabBytes), 1 << sizeClass, 1 << SLAB_SHIFT);
        if (slabBytes + wantedBytes > limitBytes) {
            return;
        }
        ByteBuffer slab = ByteBuffer.allocateDirect(wantedBytes);
        slabBytes += slab.capacity();
        int bytes = 1 << sizeClass;
        for (int at = slab.capacity() - bytes; at >= 0; at -= bytes) {
            Packet packet = new Packet(new UnsafeBuffer(slab, at, bytes), sizeClass);
            packet.next = free[sizeClass];
            free[sizeClass] = packet;
        }
    }
}
