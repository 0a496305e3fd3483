package io.tactus.dataplane.io;

import io.tactus.dataplane.node.Outlet;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.Verdict;

/** An egress's outlet, which is opened after its node is built and changes when a peer moves. */
final class MovableOutlet implements Outlet {
    private Outlet target = batch -> batch.fail(0, batch.size(), Verdict.LINK_DOWN);

    void moveTo(Outlet newTarget) {
        target = newTarget;
    }

    @Override
    public void send(PacketBatch batch) {
        target.send(batch);
    }

    @Override
    public boolean isBackedUp() {
        return target.isBackedUp();
    }

    @Override
    public int largestDatagramBytes() {
        return target.largestDatagramBytes();
    }
}
