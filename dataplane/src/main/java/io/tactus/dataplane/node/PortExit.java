package io.tactus.dataplane.node;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.Ledger;

/** The end of a path: packets leave the network here, and their delay is recorded. */
final class PortExit implements Exit {
    private final PacketBatch batch = new PacketBatch();
    private final Outlet outlet;
    private final Ledger ledger;

    PortExit(Outlet outlet, Ledger ledger) {
        this.outlet = outlet;
        this.ledger = ledger;
    }

    @Override
    public void leave(Packet packet, long nowNanos) {
        if (packet.generated) {
            ledger.delivered(packet, nowNanos);
            return;
        }
        batch.add(packet);
        if (batch.isFull()) {
            run(nowNanos);
        }
    }

    @Override
    public long run(long nowNanos) {
        if (batch.size() > 0) {
            outlet.send(batch);
            for (int i = 0; i < batch.size(); i++) {
                Packet packet = batch.get(i);
                if (packet.verdict == Verdict.PASS) {
                    ledger.delivered(packet, nowNanos);
                } else {
                    ledger.drop(packet, packet.verdict);
                }
            }
            batch.clear();
        }
        return IDLE;
    }

    @Override
    public void stop() {
        // Every run of the egress ends by emptying the batch.
    }
}
