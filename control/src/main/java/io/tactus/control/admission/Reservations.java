package io.tactus.control.admission;

import io.tactus.control.network.FlowSpec;
import io.tactus.control.network.Hop;
import io.tactus.control.network.Topology;
import io.tactus.dataplane.pace.Rates;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The rates that are reserved so far: at each egress, and at each input and crosspoint of a fabric. */
final class Reservations {
    /** A port of a fabric, or any egress, that a flow takes capacity from. An input is known by its port's egress. */
    record Resource(Hop hop, boolean input) {
        String name(Topology topology) {
            if (!hop.isFabric()) {
                return hop.name();
            }
            return "the fabric's " + (input ? "input " + topology.inputName(hop) : "output " + hop.name());
        }
    }

    private record Crosspoint(int input, int output) {}

    private final Topology topology;
    private final long[] outputsBps;
    private final long[] inputsBps;
    private final Map<Crosspoint, Long> crosspointsBps = new HashMap<>();

    Reservations(Topology topology) {
        this.topology = topology;
        outputsBps = new long[topology.hops().size()];
        inputsBps = new long[outputsBps.length];
    }

    void add(FlowSpec flow, long rateBps) {
        for (int i = 0; i < flow.path().size(); i++) {
            Hop hop = flow.path().get(i);
            outputsBps[hop.id()] += rateBps;
            if (hop.isFabric()) {
                inputsBps[topology.inputOf(flow, i).id()] += rateBps;
                crosspointsBps.merge(crosspoint(flow, i), rateBps, Long::sum);
            }
        }
    }

    /** Where a flow would find the least room. For a fabric, this is the FFS paper's condition (1). */
    Resource tightest(FlowSpec flow) {
        List<Resource> resources = new ArrayList<>();
        for (int i = 0; i < flow.path().size(); i++) {
            if (flow.path().get(i).isFabric()) {
                resources.add(new Resource(topology.inputOf(flow, i), true));
            }
            resources.add(new Resource(flow.path().get(i), false));
        }
        return Collections.min(resources, Comparator.comparingLong(this::freeBps));
    }

    long freeBps(Resource resource) {
        return resource.hop.spec().rateBps() - (resource.input ? inputsBps : outputsBps)[resource.hop.id()];
    }

    /** A flow's way over these hops, if {@code moreBps} were reserved for it beyond what is. */
    List<Stage> stages(FlowSpec flow, long moreBps, List<HopPlan> hops) {
        Stage[] stages = new Stage[flow.path().size()];
        Arrays.setAll(stages, i -> {
            HopPlan plan = hops.get(flow.path().get(i).id());
            return new Stage(
                    plan,
                    plan.hop().isFabric()
                            ? Rates.nanosFor(
                                    2L * plan.load().maxPacketBytes(),
                                    crosspointsBps.getOrDefault(crosspoint(flow, i), 0L) + moreBps)
                            : 0);
        });
        return List.of(stages);
    }

    private Crosspoint crosspoint(FlowSpec flow, int index) {
        return new Crosspoint(
                topology.inputOf(flow, index).id(), flow.path().get(index).id());
    }
}
