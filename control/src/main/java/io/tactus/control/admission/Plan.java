package io.tactus.control.admission;

import io.tactus.control.network.Hop;
import io.tactus.control.network.Network;
import java.util.List;

/**
 * What admission made of a network.
 *
 * @param network the network
 * @param timing what the promises allow for
 * @param flows the decision on each flow, in the file's order
 * @param hops each egress under the admitted flows, by {@link Hop#id}
 * @param warnings settings under which a conforming flow could lose packets
 */
public record Plan(Network network, Timing timing, List<FlowPlan> flows, List<HopPlan> hops, List<String> warnings) {
    public HopPlan hop(Hop hop) {
        return hops.get(hop.id());
    }

    public List<FlowPlan> refused() {
        return flows.stream().filter(flow -> !flow.admitted()).toList();
    }
}
