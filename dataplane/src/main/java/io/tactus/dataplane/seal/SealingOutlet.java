package io.tactus.dataplane.seal;

import io.tactus.dataplane.node.Outlet;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.PacketPool;
import io.tactus.dataplane.packet.Verdict;

/** Sends sealed copies of a link's datagrams. */
public final class SealingOutlet implements Outlet {
    private final PacketPool pool = new PacketPool(0, Long.MAX_VALUE);
    private final PacketBatch sealed = new PacketBatch();
    private final LinkSeal seal;
    private final Outlet below;

    public SealingOutlet(LinkSeal seal, Outlet below) {
        this.seal = seal;
        this.below = below;
    }

    @Override
    public void send(PacketBatch batch) {
        // A hello is always alone in its batch.
        if (!seal.maySend(batch.get(0))) {
            batch.fail(0, batch.size(), Verdict.LINK_DOWN);
            return;
        }
        for (int i = 0; i < batch.size(); i++) {
            sealed.add(seal.seal(batch.get(i), pool));
        }
        below.send(sealed);
        for (int i = 0; i < batch.size(); i++) {
            batch.get(i).verdict = sealed.get(i).verdict;
            pool.release(sealed.get(i));
        }
        sealed.clear();
    }

    @Override
    public boolean isBackedUp() {
        return below.isBackedUp();
    }

    @Override
    public int largestDatagramBytes() {
        return below.largestDatagramBytes() - LinkSeal.TRAILER_BYTES;
    }
}
