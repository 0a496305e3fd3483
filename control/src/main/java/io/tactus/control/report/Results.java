package io.tactus.control.report;

import io.tactus.control.admission.Plan;
import io.tactus.dataplane.packet.Packet;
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
