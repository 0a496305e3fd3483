package io.tactus.dataplane.node;

import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.pace.Rates;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.schedule.Discipline;
import io.tactus.dataplane.stats.Ledger;
import io.tactus.dataplane.vtrs.Stamps;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.Int2IntHashMap;

/** A node's egresses, and what each kind of them needs to be told about a packet: its slot and its ν. */
final class Egresses implements Duty {
    private final Egress[] egresses;
    private final int ports;
    private final Int2IntHashMap localFlows = new Int2IntHashMap(Packet.NO_FLOW);
    private final NodeConfig.Flow[] flows;

    /** Lmax/r of each flow. */
    private final long[] maxPacketNanos;

    Egresses(NodeConfig config, List<Exit> exits, Ledger ledger, long nowNanos) {
        egresses = new Egress[exits.size()];
        Arrays.setAll(
                egresses,
                i -> new Egress(i, config.egresses().get(i), config.quantumNanos(), exits.get(i), ledger, nowNanos));
        ports = config.ports().size();
        flows = config.flows().toArray(NodeConfig.Flow[]::new);
        maxPacketNanos = new long[flows.length];
        for (int i = 0; i < flows.length; i++) {
            localFlows.put(flows[i].id(), i);
            maxPacketNanos[i] = Rates.nanosFor(flows[i].maxPacketBytes() + config.overheadBytes(), flows[i].rateBps());
        }
    }

    int count() {
        return egresses.length;
    }

    boolean isPort(int egress) {
        return egress < ports;
    }

    /** Finds the state of a packet's flow, if this egress keeps any. False if it should have some and has none. */
    boolean identify(int egress, Packet packet) {
        if (packet.flow == Packet.NO_FLOW) {
            return !packet.reserved;
        }
        if (!isPort(egress) && egresses[egress].kind() != Discipline.Kind.STATEFUL) {
            return true;
        }
        packet.localFlow = localFlows.get(packet.flow);
        return packet.localFlow != Packet.NO_FLOW && flows[packet.localFlow].egress() == egress;
    }

    void offer(int index, Packet packet, long nowNanos) {
        Egress egress = egresses[index];
        if (!packet.reserved) {
            packet.slot = egress.bestEffortSlot();
        } else if (egress.kind() == Discipline.Kind.STATEFUL) {
            packet.slot = flows[packet.localFlow].slot();
            Stamps.arriveStateful(packet, maxPacketNanos[packet.localFlow]);
        } else if (egress.kind() == Discipline.Kind.STATELESS) {
            packet.slot = 0;
            Stamps.arriveStateless(packet);
        } else {
            packet.slot = 0;
            Stamps.arriveStateful(packet, 0);
        }
        egress.offer(packet, nowNanos);
    }

    @Override
    public long run(long nowNanos) {
        long waitNanos = IDLE;
        for (Egress egress : egresses) {
            waitNanos = Math.min(waitNanos, egress.run(nowNanos));
        }
        return waitNanos;
    }

    void stop(long nowNanos) {
        for (Egress egress : egresses) {
            egress.stop(nowNanos);
        }
    }
}
