package io.tactus.dataplane.stats;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.Verdict;

/** Sees each packet's way through one node. It must not keep a packet. */
public interface PacketObserver {
    PacketObserver NONE = new PacketObserver() {};

    /** It has entered the network here, and has its flow and sequence number. */
    default void entered(Packet packet) {}

    /** An egress's scheduler has taken it. */
    default void queued(int egress, Packet packet) {}

    /** Its first bit leaves an egress. */
    default void started(int egress, Packet packet, long startNanos) {}

    /** It has left its last port. */
    default void delivered(Packet packet) {}

    default void dropped(Packet packet, Verdict reason) {}
}
