package io.tactus.dataplane.io;

import io.tactus.dataplane.packet.PacketBatch;

/** An open device, as a port sees it from its node's loop. */
interface Conduit {
    /** Sends as an {@link io.tactus.dataplane.node.Outlet} must. */
    void send(PacketBatch batch);

    /** Counts what the kernel has dropped on the way in, where reading does not show that. */
    void countDrops();

    void closeNow();
}
