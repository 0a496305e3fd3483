package io.tactus.dataplane.node;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.schedule.Discipline;
import io.tactus.dataplane.vtrs.Stamps;
import org.agrona.collections.Int2IntHashMap;

/** What each kind of egress needs to be told about a reserved packet: its slot and its ν. */
final class Egresses {
    private final Queueing queueing;
    private final Discipline.Kind[] kinds;
    private final int ports;
    private final Int2IntHashMap localFlows = new Int2IntHashMap(Packet.NO_FLOW);
    private final NodeConfig.Flow[] flows;

    Egresses(NodeConfig config, Queueing queueing) {
        this.queueing = queueing;
        kinds = config.egresses().stream()
                .map(egress -> egress.discipline().kind())
                .toArray(Discipline.Kind[]::new);
        ports = config.ports().size();
        flows = config.flows().toArray(NodeConfig.Flow[]::new);
        for (int i = 0; i < flows.length; i++) {
            localFlows.put(flows[i].id(), i);
        }
    }

    int count() {
        return kinds.length;
    }

    boolean isPort(int egress) {
        return egress < ports;
    }

    /** Finds the state of a packet's flow, if this egress keeps any. False if it should have some and has none. */
    boolean identify(int egress, Packet packet) {
        if (packet.flow == Packet.NO_FLOW) {
            return !packet.reserved;
        }
        if (!isPort(egress) && kinds[egress] != Discipline.Kind.STATEFUL) {
            return true;
        }
        packet.localFlow = localFlows.get(packet.flow);
        return packet.localFlow != Packet.NO_FLOW && flows[packet.localFlow].egress() == egress;
    }

    void offer(int egress, Packet packet, long nowNanos) {
        if (packet.reserved) {
            packet.slot = kinds[egress] == Discipline.Kind.STATEFUL ? flows[packet.localFlow].slot() : 0;
            switch (kinds[egress]) {
                case STATEFUL -> Stamps.arriveStateful(packet, flows[packet.localFlow].stampSpanNanos());
                case STATELESS -> Stamps.arriveStateless(packet);
                case SHARED -> Stamps.arriveStateful(packet, 0);
            }
        }
        queueing.offer(egress, packet, nowNanos);
    }
}
