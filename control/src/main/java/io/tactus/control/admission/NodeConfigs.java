package io.tactus.control.admission;

import static java.util.Objects.requireNonNull;

import io.tactus.control.network.FlowSpec;
import io.tactus.control.network.Hop;
import io.tactus.control.network.NodeSpec;
import io.tactus.control.network.PortRef;
import io.tactus.control.network.PortSpec;
import io.tactus.control.network.Topology;
import io.tactus.dataplane.classify.Prefix;
import io.tactus.dataplane.fabric.FabricSetup;
import io.tactus.dataplane.node.NodeConfig;
import io.tactus.dataplane.pace.Rates;
import io.tactus.dataplane.schedule.Discipline;
import io.tactus.dataplane.stats.FlowStats;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns a plan into what each node is told. A stateless node is told of no flow. */
public final class NodeConfigs {
    private final Plan plan;
    private final Topology topology;
    private final int flowsHash;
    private final Map<PortRef, Map<PortRef, Integer>> routes = new HashMap<>();
    private final Map<Integer, List<FabricSetup.Flow>> fabricFlows = new HashMap<>();
    private final Map<Integer, EgressSizing> egresses = new HashMap<>();
    private final Map<Integer, List<NodeConfig.Flow>> flows = new LinkedHashMap<>();
    private final Map<Integer, NodeConfig> configs = new LinkedHashMap<>();

    /** Works out the configurations of these nodes. */
    public NodeConfigs(Plan plan, Collection<Integer> nodes) {
        this.plan = plan;
        topology = plan.network().topology();
        nodes.forEach(node -> flows.put(node, new ArrayList<>()));
        plan.flows().stream().filter(FlowPlan::admitted).forEachOrdered(this::addFlow);
        int hash = topology.hash();
        flowsHash = plan.flows().stream()
                .map(flow -> List.of(
                        flow.spec().name(),
                        flow.rateBps(),
                        flow.spec().burstBytes(),
                        flow.spec().maxPacketBytes(),
                        flow.spec().path().stream().map(Hop::id).toList()))
                .toList()
                .hashCode();
        flows.forEach((node, own) -> configs.put(node, config(node, own, hash)));
    }

    public NodeConfig of(int node) {
        return requireNonNull(configs.get(node));
    }

    /** The index of one port among the routes of another. */
    public int route(PortRef from, PortRef to) {
        return requireNonNull(routesOf(from).get(to));
    }

    private Map<PortRef, Integer> routesOf(PortRef from) {
        return routes.computeIfAbsent(from, _ -> {
            Map<PortRef, Integer> indices = new LinkedHashMap<>();
            topology.destinations(from).forEach(to -> indices.put(to, indices.size()));
            return indices;
        });
    }

    private void addFlow(FlowPlan flow) {
        FlowSpec spec = flow.spec();
        int overheadBytes = plan.network().overheadBytes();
        long[] burstsBytes = Buffers.grownBursts(flow, overheadBytes);
        long promiseNanos =
                flow.bound() == null ? FlowStats.NO_PROMISE : flow.bound().promiseNanos();
        for (int i = 0; i < spec.path().size(); i++) {
            Hop hop = spec.path().get(i);
            List<NodeConfig.Flow> own = flows.get(hop.node());
            boolean stateful = hop.kind() == Discipline.Kind.STATEFUL;
            if (own != null && (i == 0 || stateful || hop.link() == null)) {
                long bufferBytes = Buffers.of(flow, overheadBytes, burstsBytes[i]);
                int slot = stateful ? takeSlot(flow, i, bufferBytes) : 0;
                long stampSpanNanos = Rates.nanosFor((long) spec.maxPacketBytes() + overheadBytes, flow.rateBps())
                        + flow.stages().get(i).crosspointNanos();
                own.add(new NodeConfig.Flow(
                        flow.id(),
                        hop.egress(),
                        slot,
                        flow.rateBps(),
                        spec.maxPacketBytes(),
                        stampSpanNanos,
                        promiseNanos,
                        spec.codel(),
                        i == 0 ? start(spec, bufferBytes) : null));
            }
        }
    }

    private int takeSlot(FlowPlan flow, int index, long bufferBytes) {
        Hop hop = flow.spec().path().get(index);
        if (!hop.isFabric()) {
            return sizing(hop).addFlow(flow.rateBps(), bufferBytes);
        }
        List<FabricSetup.Flow> crossing = fabricFlows.computeIfAbsent(hop.node(), _ -> new ArrayList<>());
        crossing.add(new FabricSetup.Flow(
                topology.inputOf(flow.spec(), index).egress(), hop.egress(), flow.rateBps(), bufferBytes));
        return crossing.size() - 1;
    }

    private @Nullable FabricSetup fabric(int node) {
        List<Hop> hops = topology.hops(node);
        if (hops.isEmpty() || !hops.getFirst().isFabric()) {
            return null;
        }
        return new FabricSetup(
                hops.getFirst().spec().rateBps(),
                fabricFlows.getOrDefault(node, List.of()),
                hops.stream().map(plan::hop).map(Buffers::shared).toList());
    }

    private NodeConfig.Start start(FlowSpec flow, long shaperBytes) {
        return new NodeConfig.Start(
                flow.from().port(),
                route(flow.from(), flow.to()),
                flow.match(),
                egressesOf(flow.path()),
                flow.burstBytes(),
                flow.statelessHops(),
                flow.excess(),
                shaperBytes);
    }

    private EgressSizing sizing(Hop hop) {
        return egresses.computeIfAbsent(hop.id(), _ -> new EgressSizing(plan.hop(hop)));
    }

    private NodeConfig config(int node, List<NodeConfig.Flow> own, int hash) {
        NodeSpec spec = topology.nodes().get(node);
        List<NodeConfig.Port> ports = IntStream.range(0, spec.ports().size())
                .mapToObj(port -> port(new PortRef(node, port)))
                .toList();
        List<NodeConfig.Egress> ways = topology.hops(node).stream()
                .map(hop -> sizing(hop)
                        .finish(
                                hop.link() == null
                                        ? hop.name()
                                        : topology.nodes().get(hop.peer()).name(),
                                plan.timing()))
                .toList();
        return new NodeConfig(
                spec.name(),
                plan.network().overheadBytes(),
                plan.timing().quantumNanos(),
                hash,
                flowsHash,
                ports,
                ways,
                own,
                fabric(node));
    }

    private NodeConfig.Port port(PortRef from) {
        List<NodeConfig.Route> ways = routesOf(from).keySet().stream()
                .map(to -> {
                    List<Hop> path = topology.path(from, to);
                    return new NodeConfig.Route(
                            egressesOf(path),
                            topology.port(to).largestPacketBytes(),
                            topology.carriedBytes(path, topology.mtuBytes(to)),
                            addresses(to),
                            prefixes(to));
                })
                .toList();
        return new NodeConfig.Port(topology.port(from).attachment().framing(), ways, prefixes(from));
    }

    private List<Prefix> addresses(PortRef port) {
        return topology.port(port).attachment() instanceof PortSpec.Tun tun
                ? tun.addresses().stream().map(Prefix::host).toList()
                : List.of();
    }

    /** A device's own addresses come too, so that several can share a subnet. */
    private List<Prefix> prefixes(PortRef port) {
        return topology.port(port).attachment() instanceof PortSpec.Tun tun
                ? Stream.concat(addresses(port).stream(), tun.subnets().stream())
                        .toList()
                : List.of();
    }

    private static List<Integer> egressesOf(List<Hop> path) {
        return path.stream().map(Hop::egress).toList();
    }
}
