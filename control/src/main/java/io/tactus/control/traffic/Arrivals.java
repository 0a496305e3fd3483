package io.tactus.control.traffic;

import io.tactus.dataplane.packet.Packet;

/** A source's packets, one at a time and in order. */
interface Arrivals {
    /** Moves to the next packet, if there is one. */
    boolean advance();

    /** When the packet arrives, from the start of the run. */
    long timeNanos();

    int lengthBytes();

    /** Hands the packet to its port. */
    void deliver(Packet packet, long nowNanos);
}
