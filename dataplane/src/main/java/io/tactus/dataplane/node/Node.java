package io.tactus.dataplane.node;

import io.tactus.codec.VtrsHeader;
import io.tactus.dataplane.fabric.CrosspointCounts;
import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketPool;
import io.tactus.dataplane.stats.DelayHistogram;
import io.tactus.dataplane.stats.FlowStats;
import io.tactus.dataplane.stats.Ledger;
import io.tactus.dataplane.stats.PacketObserver;
import io.tactus.dataplane.vtrs.Neighbour;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One router. Confined to one thread, which feeds it packets and runs it as a {@link Duty}. */
public final class Node implements Duty {
    private static final long PACKET_MEMORY_BYTES = 1L << 30;

    private final String name;
    private final Ledger ledger;
    private final Queueing queueing;
    private final Entry entry;
    private final List<Ingress> ports;
    private final List<LinkInput> linkInputs = new ArrayList<>();
    private final List<PortExit> portExits = new ArrayList<>();
    private final List<LinkExit> linkExits = new ArrayList<>();

    /**
     * Builds a node.
     *
     * @param outlets the outlet of each egress
     * @param neighbours makes the hello exchange of each link
     * @param observer sees every packet
     */
    public Node(
            NodeConfig config,
            IntFunction<Outlet> outlets,
            Supplier<Neighbour> neighbours,
            PacketObserver observer,
            long nowNanos) {
        name = config.name();
        ledger = newLedger(config, observer);
        List<Exit> exits = new ArrayList<>();
        for (int i = 0; i < config.egresses().size(); i++) {
            if (i < config.ports().size()) {
                portExits.add(new PortExit(config.ports().get(i).framing(), outlets.apply(i), ledger));
                exits.add(portExits.getLast());
            } else {
                linkExits.add(new LinkExit(config.egresses().get(i), neighbours.get(), outlets.apply(i), ledger));
                exits.add(linkExits.getLast());
            }
        }
        queueing = config.fabric() == null
                ? new OutputQueueing(config, exits, ledger, nowNanos)
                : new FabricQueueing(
                        config.fabric(), config.quantumNanos(), new FlowAqm(config, ledger), exits, ledger, nowNanos);
        Egresses egresses = new Egresses(config, queueing);
        entry = new Entry(config, egresses, ledger);
        ports = Ingress.allOf(config, entry, ledger, nowNanos);
        for (LinkExit exit : linkExits) {
            linkInputs.add(
                    new LinkInput(ports.size() + linkInputs.size(), config, exit.neighbour(), ports, egresses, ledger));
        }
    }

    private static Ledger newLedger(NodeConfig config, PacketObserver observer) {
        int ports = config.ports().size();
        int ending = (int)
                config.flows().stream().filter(flow -> flow.egress() < ports).count();
        List<FlowStats> flows = config.flows().stream()
                .map(flow -> new FlowStats(
                        flow.id(), flow.promiseNanos(), flow.egress() < ports ? new DelayHistogram(ending) : null))
                .toList();
        FlowStats bestEffort =
                new FlowStats(Packet.NO_FLOW, FlowStats.NO_PROMISE, ports > 0 ? new DelayHistogram(1) : null);
        int longestPath = Stream.concat(
                        config.ports().stream()
                                .flatMap(port -> port.routes().stream())
                                .map(NodeConfig.Route::path),
                        config.flows().stream()
                                .map(flow -> flow.start() == null
                                        ? List.of()
                                        : flow.start().path()))
                .mapToInt(List::size)
                .max()
                .orElse(0);
        int headroomBytes = longestPath > 1 ? VtrsHeader.bytesFor(longestPath - 1) : 0;
        return new Ledger(new PacketPool(headroomBytes, PACKET_MEMORY_BYTES), flows, bestEffort, observer);
    }

    public String name() {
        return name;
    }

    /** Where arriving packets are taken from, and where the counts are. */
    public Ledger ledger() {
        return ledger;
    }

    public Ingress port(int port) {
        return ports.get(port);
    }

    /** The receiving side of the link that this egress sends on. */
    public LinkInput link(int egress) {
        return linkInputs.get(egress - ports.size());
    }

    @Override
    public long run(long nowNanos) {
        long waitNanos = entry.run(nowNanos);
        return Math.min(waitNanos, queueing.run(nowNanos));
    }

    public List<LinkStatus> links(long nowNanos) {
        return linkExits.stream().map(exit -> exit.status(nowNanos)).toList();
    }

    /** Shows a port's packets to a tap, or with null to none. */
    public void tap(int port, @Nullable PortTap tap) {
        ports.get(port).tap(tap);
        portExits.get(port).tap(tap);
    }

    /** Empty without a fabric. */
    public List<CrosspointCounts> crosspoints(long nowNanos) {
        return queueing.crosspoints(nowNanos);
    }

    /** Drops all that waits. */
    public void stop(long nowNanos) {
        entry.stop();
        queueing.stop(nowNanos);
    }
}
