package io.tactus.dataplane.node;

import io.tactus.dataplane.fabric.CrosspointCounts;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.stats.Ledger;
import java.util.Arrays;
import java.util.List;

/** A scheduler and a token clock at each exit. */
final class OutputQueueing implements Queueing {
    private final Egress[] egresses;

    OutputQueueing(NodeConfig config, List<Exit> exits, Ledger ledger, long nowNanos) {
        FlowAqm aqm = new FlowAqm(config, ledger);
        egresses = new Egress[exits.size()];
        Arrays.setAll(
                egresses,
                i -> new Egress(
                        i, config.egresses().get(i), config.quantumNanos(), aqm, exits.get(i), ledger, nowNanos));
    }

    @Override
    public void offer(int egress, Packet packet, long nowNanos) {

        egresses[egress].offer(packet, nowNanos);
    }

    @Override
    public long run(long nowNanos) {
        long waitNanos = IDLE;
        for (Egress egress : egresses) {
            waitNanos = Math.min(waitNanos, egress.run(nowNanos));
        }
        return waitNanos;
    }

    @Override
    public List<CrosspointCounts> crosspoints(long nowNanos) {
        return List.of();
    }

    @Override
    public void stop(long nowNanos) {
        for (Egress egress : egresses) {
            egress.stop(nowNanos);
        }
    }
}
