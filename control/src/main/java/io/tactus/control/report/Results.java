package io.tactus.control.report;

import io.tactus.control.admission.Plan;
import io.tactus.control.network.Hop;
import io.tactus.control.network.NodeSpec;
import io.tactus.control.network.Topology;
import io.tactus.dataplane.fabric.CrosspointCounts;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.schedule.LinkLoad;
import java.util.List;
import java.util.stream.Stream;

/**
 * What has happened in a run.
 *
 * @param plan the plan that it runs
 * @param elapsedNanos how long it has run
 * @param flows the tally of each flow, in the file's order
 * @param bestEffort the tally of all else
 * @param nodes the counts of the nodes in this process
 */
public record Results(Plan plan, long elapsedNanos, List<Tally> flows, Tally bestEffort, List<NodeCounts> nodes) {
    /** A crosspoint, with the names of its ports and what Theorem 1 of the FFS paper lets it hold. */
    public record Crosspoint(String node, String input, String output, CrosspointCounts counts, double limitBytes) {}

    /** Every crosspoint with a flow, in the fabrics of this process. */
    public List<Crosspoint> crosspoints() {
        Topology topology = plan.network().topology();
        List<String> names = topology.nodes().stream().map(NodeSpec::name).toList();
        return nodes.stream()
                .filter(node -> !node.crosspoints().isEmpty())
                .flatMap(node -> {
                    List<Hop> hops = topology.hops(names.indexOf(node.name()));
                    LinkLoad load = plan.hop(hops.getFirst()).load();
                    return node.crosspoints().stream()
                            .map(counts -> new Crosspoint(
                                    node.name(),
                                    topology.inputName(hops.get(counts.input())),
                                    hops.get(counts.output()).name(),
                                    counts,
                                    counts.limitBytes(load.maxPacketBytes(), load.capacityBps())));
                })
                .toList();
    }

    /** Adds the nodes' counts up. Once {@code ended}, no packet is on its way. */
    public static Results of(Plan plan, long elapsedNanos, List<NodeCounts> nodes, boolean ended) {
        List<Tally> flows =
                Stream.generate(Tally::new).limit(plan.flows().size()).toList();
        Tally bestEffort = new Tally();
        for (NodeCounts node : nodes) {
            node.flows()
                    .forEach(counts ->
                            (counts.flow() == Packet.NO_FLOW ? bestEffort : flows.get(counts.flow())).add(counts));
        }
        if (ended && nodes.size() == plan.network().topology().nodes().size()) {
            flows.forEach(Tally::settle);
            bestEffort.settle();
        }
        return new Results(plan, elapsedNanos, flows, bestEffort, nodes);
    }
}
