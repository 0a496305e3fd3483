package io.tactus.dataplane.node;

import io.tactus.dataplane.packet.Packet;

/** How much waits in one buffer, against its limit. */
final class Backlog {
    /** Tiny packets take memory that their length does not show, so their number is limited too. */
    private static final int BYTES_PER_PACKET = 32;

    private static final int LEAST_PACKET_LIMIT = 4096;

    private long roomBytes;
    private long roomPackets;

    Backlog(long limitBytes) {
        roomBytes = limitBytes;
        roomPackets = Math.max(LEAST_PACKET_LIMIT, limitBytes / BYTES_PER_PACKET);
    }

    boolean hasRoomFor(Packet packet) {
        return packet.chargedBytes <= roomBytes && roomPackets > 0;
    }

    void add(Packet packet) {
        roomBytes -= packet.chargedBytes;
        roomPackets--;
    }

    void remove(Packet packet) {
        roomBytes += packet.chargedBytes;
        roomPackets++;
    }
}
