package io.tactus.dataplane.io;

import io.tactus.dataplane.node.Outlet;

/** A port's sockets or device: they feed its ingress, and its egress sends through them. */
interface Port extends Outlet {
    /** Says where it is, for the log. */
    String description();

    /** Counts what the kernel has dropped on the way in, where reading does not show that. */
    default void countDrops() {}

    void close();
}
