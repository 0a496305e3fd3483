package io.tactus.dataplane.node;

import io.tactus.dataplane.aqm.Codel;
import io.tactus.dataplane.pace.Rates;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.Ledger;
import org.jspecify.annotations.Nullable;

/** CoDel for those of a node's flows that ask for it, at one place where they queue. */
final class FlowAqm {
    private final @Nullable Codel[] codels;
    private final Ledger ledger;

    FlowAqm(NodeConfig config, Ledger ledger) {
        this.ledger = ledger;
        codels = new Codel[config.flows().size()];
        for (int i = 0; i < codels.length; i++) {
            NodeConfig.Flow flow = config.flows().get(i);
            codels[i] = flow.codel() ? new Codel(Rates.nanosFor(flow.maxPacketBytes(), flow.rateBps())) : null;
        }
    }

    /** Looks at a packet as it leaves the queue that it joined at {@code sinceNanos}. False if it has dropped it. */
    boolean passes(Packet packet, long sinceNanos, long nowNanos) {
        Codel codel = packet.reserved && packet.localFlow != Packet.NO_FLOW ? codels[packet.localFlow] : null;
        if (codel != null && codel.drops(packet, nowNanos - sinceNanos, nowNanos)) {
            ledger.drop(packet, Verdict.CODEL);
            return false;
        }
        return true;
    }
}
