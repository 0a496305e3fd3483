package io.tactus.dataplane.node;

import static java.util.Objects.requireNonNull;

import io.tactus.codec.IpHeader;
import io.tactus.codec.IpParser;
import io.tactus.dataplane.classify.Classifier;
import io.tactus.dataplane.classify.FlowKey;
import io.tactus.dataplane.classify.Match;
import io.tactus.dataplane.classify.Prefix;
import io.tactus.dataplane.pace.TokenBucket;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.Ledger;
import io.tactus.dataplane.vtrs.Conditioner;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.agrona.collections.Int2ObjectHashMap;

/** A port's way in: it finds each packet's lane, first by the port that it is bound for and then by flow. */
public final class Ingress {
    private record Route(Lane bestEffort, Classifier<Lane> flows) {}

    private final List<Route> routes;
    private final Classifier<Optional<Route>> byDestination = new Classifier<>();
    private final Int2ObjectHashMap<Lane> byFlow = new Int2ObjectHashMap<>();
    private final IpParser parser = new IpParser();
    private final FlowKey key = new FlowKey();
    private final int index;
    private final Entry entry;
    private final Ledger ledger;

    private Ingress(int index, NodeConfig.Port port, Entry entry, Ledger ledger) {
        this.index = index;
        this.entry = entry;
        this.ledger = ledger;
        routes = port.routes().stream()
                .map(route -> new Route(new Lane(route.path(), route.mtuBytes(), null), new Classifier<>()))
                .toList();
        // A subnet that this port shares with another is routed there: its packets would not be here otherwise.
        Map<Prefix, Optional<Route>> owners = new LinkedHashMap<>();
        for (int i = 0; i < routes.size(); i++) {
            for (Prefix prefix : port.routes().get(i).prefixes()) {
                owners.putIfAbsent(prefix, Optional.of(routes.get(i)));
            }
        }
        port.ownPrefixes().forEach(prefix -> owners.putIfAbsent(prefix, Optional.empty()));
        owners.entrySet().stream()
                .sorted(Comparator.comparingInt(owner -> -owner.getKey().length()))
                .forEachOrdered(owner -> byDestination.add(Match.to(owner.getKey()), owner.getValue()));
    }

    static List<Ingress> allOf(NodeConfig config, Entry entry, Ledger ledger, long nowNanos) {
        List<Ingress> ports = IntStream.range(0, config.ports().size())
                .mapToObj(index -> new Ingress(index, config.ports().get(index), entry, ledger))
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
        return classify(routes.get(route), key);
    }

    private static Lane classify(Route route, FlowKey key) {
        Lane flow = route.flows.find(key);
        return flow != null ? flow : route.bestEffort;
    }

    /** Takes a packet whose lane is known. */
    public void accept(Packet packet, Lane lane, long nowNanos) {
        packet.input = index;
        entry.accept(packet, lane, nowNanos);
    }

    /** Takes an IP packet, and finds its lane from its headers. */
    public void acceptIp(Packet packet, long nowNanos) {
        IpHeader ip = parser.parse(packet.buffer, packet.offset, packet.lengthBytes);
        if (ip == null) {
            ledger.reject(packet, Verdict.MALFORMED);
            return;
        }
        key.set(ip, packet.buffer, packet.offset);
        Optional<Route> route = byDestination.find(key);
        if (route == null || route.isEmpty()) {
            ledger.reject(packet, Verdict.NO_ROUTE);
        } else {
            accept(packet, classify(route.get(), key), nowNanos);
        }
    }
}
