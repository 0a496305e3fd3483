package io.tactus.dataplane.node;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.classify.Classifier;
import io.tactus.dataplane.classify.FlowKey;
import io.tactus.dataplane.pace.TokenBucket;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.Ledger;
import io.tactus.dataplane.vtrs.Conditioner;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** A port's way in: it finds each packet's lane, first by the port that it is bound for and then by flow. */
public final class Ingress {
    /** The lanes to one other port. */
    record Route(NodeConfig.Route config, Lane bestEffort, Classifier<Lane> flows) {
        Lane classify(FlowKey key) {
            Lane flow = flows.find(key);
            return flow != null ? flow : bestEffort;
        }
    }

    private final List<Route> routes;
    private final Int2ObjectHashMap<Lane> byFlow = new Int2ObjectHashMap<>();
    private final int index;
    private final Entry entry;
    private final Ledger ledger;
    private final @Nullable IpIngress ip;
    private final @Nullable FrameIngress frames;
    private @Nullable PortTap tap;

    private Ingress(int index, NodeConfig.Port port, Entry entry, Ledger ledger, long nowNanos) {
        this.index = index;
        this.entry = entry;
        this.ledger = ledger;
        routes = port.routes().stream()
                .map(route -> new Route(route, new Lane(route.path(), route.mtuBytes(), null), new Classifier<>()))
                .toList();
        frames = port.framing() == Framing.ETHERNET ? new FrameIngress() : null;
        ip = port.framing() == Framing.IP
                ? new IpIngress(index, routes, port.ownPrefixes(), this, ledger, nowNanos)
                : null;
    }

    static List<Ingress> allOf(NodeConfig config, Entry entry, Ledger ledger, long nowNanos) {
        List<Ingress> ports = IntStream.range(0, config.ports().size())
                .mapToObj(index -> new Ingress(index, config.ports().get(index), entry, ledger, nowNanos))
                .toList();
        for (int localFlow = 0; localFlow < config.flows().size(); localFlow++) {
            NodeConfig.Flow flow = config.flows().get(localFlow);
            if (flow.start() != null) {
                ports.get(flow.start().port()).add(flow, flow.start(), localFlow, nowNanos);
            }
        }
        return ports;
    }

    private void add(NodeConfig.Flow flow, NodeConfig.Start start, int localFlow, long nowNanos) {
        Route route = routes.get(start.route());
        Lane.Reservation reservation = new Lane.Reservation(
                flow.id(),
                localFlow,
                flow.rateBps(),
                new TokenBucket(flow.rateBps(), start.burstBytes(), nowNanos),
                start.statelessHops() > 0 ? new Conditioner(flow.rateBps(), start.statelessHops()) : null,
                start.excess(),
                route.bestEffort);
        Lane lane = new Lane(start.path(), flow.maxPacketBytes(), reservation);
        route.flows.add(start.match(), lane);
        byFlow.put(flow.id(), lane);
    }

    public int routes() {
        return routes.size();
    }

    /** The lane of a flow that starts at this port. */
    public Lane flowLane(int flow) {
        return requireNonNull(byFlow.get(flow));
    }

    public Lane bestEffortLane(int route) {
        return routes.get(route).bestEffort;
    }

    /** The lane of packets with this key, on a route that the caller knows. */
    public Lane classify(int route, FlowKey key) {
        return routes.get(route).classify(key);
    }

    /** Takes a packet whose lane and hash are known. */
    public void accept(Packet packet, Lane lane, long nowNanos) {
        show(packet);
        enter(packet, lane, nowNanos);
    }

    /** Takes a packet at an IP port, or a frame at an Ethernet port, and finds its lane from its headers. */
    public void accept(Packet packet, long nowNanos) {
        show(packet);
        if (frames == null) {
            requireNonNull(ip).route(packet, nowNanos);
            return;
        }
        Lane lane = frames.classify(packet, routes.getFirst());
        if (lane == null) {
            ledger.reject(packet, Verdict.MALFORMED);
        } else {
            enter(packet, lane, nowNanos);
        }
    }

    void enter(Packet packet, Lane lane, long nowNanos) {
        packet.input = index;
        entry.accept(packet, lane, nowNanos);
    }

    /** See {@link IpIngress#refusesAsTooBig}. */
    boolean refusesAsTooBig(Packet packet, long nowNanos) {
        return ip != null && ip.refusesAsTooBig(packet, nowNanos);
    }

    void tap(@Nullable PortTap newTap) {
        tap = newTap;
    }

    private void show(Packet packet) {
        if (tap != null && !packet.generated) {
            tap.see(packet, true, packet.arrivalNanos);
        }
    }
}
