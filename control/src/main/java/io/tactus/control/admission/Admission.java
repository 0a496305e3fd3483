package io.tactus.control.admission;

import static io.tactus.control.network.Units.showRate;
import static io.tactus.control.network.Units.showTime;

import io.tactus.control.network.FlowSpec;
import io.tactus.control.network.Hop;
import io.tactus.control.network.Network;
import io.tactus.control.network.Topology;
import io.tactus.control.network.Units;
import io.tactus.dataplane.pace.Rates;
import io.tactus.dataplane.schedule.Discipline;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Admits flows in the file's order, while every egress on their paths has the capacity.
 *
 * <p>Where Ψ holds ΣLmax, each flow lengthens the others' bounds. So deadlines are checked as if all the file's flows
 * were admitted, and a later flow can never break an earlier one's. The bounds given count only those that are. In a
 * fabric a later flow can only shorten a bound, by adding to the rate of a crosspoint.
 */
public final class Admission {
    private final Network network;

    /** The egresses with every flow on them. */
    private final List<HopPlan> fullest;

    private final Reservations reserved;

    private Admission(Network network, Timing timing) {
        this.network = network;
        List<FlowPlan> all = network.flows().stream()
                .map(flow -> new FlowPlan(0, flow, Math.max(flow.rateBps(), Units.MIN_RATE_BPS), List.of(), null, null))
                .toList();
        fullest = HopPlan.allOf(network, timing, all);
        reserved = new Reservations(network.topology());
    }

    public static Plan plan(Network network, Timing timing) {
        Admission admission = new Admission(network, timing);
        List<FlowPlan> decided = new ArrayList<>();
        for (FlowSpec flow : network.flows()) {
            decided.add(admission.decide(decided.size(), flow));
        }
        List<HopPlan> hops = HopPlan.allOf(network, timing, decided);
        List<FlowPlan> flows = decided.stream()
                .map(flow -> flow.admitted() ? admission.settle(flow, hops) : flow)
                .toList();
        List<String> warnings = flows.stream()
                .filter(flow -> flow.bound() != null)
                .flatMap(flow -> admission.riskOfLoss(flow).map(flow.spec().place()::say).stream())
                .toList();
        return new Plan(network, timing, flows, hops, warnings);
    }

    private FlowPlan decide(int id, FlowSpec flow) {
        long rateBps = rateFor(flow);
        String refusal = noPath(flow)
                .or(() -> missedDeadline(flow, rateBps))
                .or(() -> noCapacity(flow, rateBps))
                .or(() -> tooFewBins(flow, rateBps))
                .orElse(null);
        if (refusal == null) {
            reserved.add(flow, rateBps);
        }
        return new FlowPlan(id, flow, rateBps, List.of(), refusal, null);
    }

    /** Gives an admitted flow its bound, once all are decided. */
    private FlowPlan settle(FlowPlan flow, List<HopPlan> hops) {
        List<Stage> stages = reserved.stages(flow.spec(), 0, hops);
        return new FlowPlan(
                flow.id(),
                flow.spec(),
                flow.rateBps(),
                stages,
                null,
                Bound.of(flow.spec(), flow.rateBps(), network.overheadBytes(), stages));
    }

    /** The least rate, from the stated one up, that meets the deadline. If none does, the stated one. */
    private long rateFor(FlowSpec flow) {
        long lowBps = Math.max(flow.rateBps(), Units.MIN_RATE_BPS);
        long highBps = Units.MAX_RATE_BPS;
        if (flow.deadlineNanos().isEmpty()
                || flow.path().isEmpty()
                || meetsDeadline(flow, lowBps)
                || !meetsDeadline(flow, highBps)) {
            return lowBps;
        }
        while (highBps - lowBps > 1) {
            long middleBps = (lowBps + highBps) / 2;
            if (meetsDeadline(flow, middleBps)) {
                highBps = middleBps;
            } else {
                lowBps = middleBps;
            }
        }
        return highBps;
    }

    private boolean meetsDeadline(FlowSpec flow, long rateBps) {
        Bound bound = bound(flow, rateBps);
        return bound != null && bound.promiseNanos() <= flow.deadlineNanos().orElseThrow();
    }

    private Optional<String> noPath(FlowSpec flow) {
        Topology topology = network.topology();
        return flow.path().isEmpty()
                ? Optional.of(
                        "no path of links leads from " + topology.name(flow.from()) + " to " + topology.name(flow.to()))
                : Optional.empty();
    }

    private Optional<String> missedDeadline(FlowSpec flow, long rateBps) {
        if (flow.deadlineNanos().isEmpty() || meetsDeadline(flow, rateBps)) {
            return Optional.empty();
        }
        Bound bound = bound(flow, Units.MAX_RATE_BPS);
        if (bound == null) {
            return flow.path().stream()
                    .filter(hop -> fullest.get(hop.id()).errorNanos().isEmpty())
                    .findFirst()
                    .map(hop -> "it has a deadline, and "
                            + hop.scheduler().discipline().label() + " at " + hop.name() + " gives no bound");
        }
        return Optional.of(
                "no rate meets its deadline of %s: the schedulers take %s, the links %s and the allowance for jitter %s"
                        .formatted(
                                showTime(flow.deadlineNanos().getAsLong()),
                                showTime(bound.errorNanos()),
                                showTime(bound.wireNanos()),
                                showTime(bound.allowanceNanos())));
    }

    private Optional<String> noCapacity(FlowSpec flow, long rateBps) {
        Reservations.Resource tightest = reserved.tightest(flow);
        long freeBps = reserved.freeBps(tightest);
        if (rateBps <= freeBps) {
            return Optional.empty();
        }
        boolean raised = rateBps > flow.rateBps() && flow.deadlineNanos().isPresent();
        Bound best = raised && freeBps >= Math.max(flow.rateBps(), Units.MIN_RATE_BPS) ? bound(flow, freeBps) : null;
        return Optional.of("it needs %s%s, and %s has %s of %s left%s"
                .formatted(
                        showRate(rateBps),
                        raised ? " to meet its deadline" : "",
                        tightest.name(network.topology()),
                        showRate(freeBps),
                        showRate(tightest.hop().spec().rateBps()),
                        best == null ? "" : ", which would promise " + showTime(best.promiseNanos())));
    }

    private Optional<String> tooFewBins(FlowSpec flow, long rateBps) {
        long packetNanos = Rates.nanosFor(chargedBytes(flow), rateBps);
        // D of the BCSQ paper's Theorem 5: the longest that a packet takes once it has left the shaper.
        long transitNanos = 0;
        for (Stage stage : reserved.stages(flow, rateBps, fullest)) {
            transitNanos = Math.min(
                    transitNanos
                            + packetNanos
                            + stage.slackNanos()
                            + stage.hop().wireNanos(),
                    Rates.CEILING);
        }
        for (Hop hop : flow.path()) {
            long horizonNanos = fullest.get(hop.id()).horizonNanos();
            boolean stateless = hop.kind() == Discipline.Kind.STATELESS;
            if (stateless ? horizonNanos < 2 * transitNanos : horizonNanos <= packetNanos) {
                return Optional.of(
                        "the bins at %s span %s, and it needs %s; raise \"bins\" or \"bin\" there, or its rate"
                                .formatted(
                                        hop.name(),
                                        showTime(horizonNanos),
                                        stateless
                                                ? showTime(2 * transitNanos) + ", twice its time in transit"
                                                : "more than " + showTime(packetNanos)
                                                        + ", the time of one packet at its rate"));
            }
        }
        return Optional.empty();
    }

    private Optional<String> riskOfLoss(FlowPlan flow) {
        long[] burstsBytes = Buffers.grownBursts(flow, network.overheadBytes());
        for (int i = 0; i < burstsBytes.length; i++) {
            Hop hop = flow.spec().path().get(i);
            boolean stateful = hop.kind() == Discipline.Kind.STATEFUL;
            if ((stateful || i == 0) && Buffers.of(flow, network.overheadBytes(), burstsBytes[i]) < burstsBytes[i]) {
                return Optional.of("its burst can grow to " + burstsBytes[i] + "b at " + hop.name()
                        + ", more than its buffer, so it may lose packets");
            } else if (stateful
                    && flow.stages().get(i).plan().horizonNanos() <= Rates.nanosFor(burstsBytes[i], flow.rateBps())) {
                return Optional.of("its burst reaches past the last bin at " + hop.name() + ", so it may lose packets");
            }
        }
        return Optional.empty();
    }

    private int chargedBytes(FlowSpec flow) {
        return flow.maxPacketBytes() + network.overheadBytes();
    }

    private @Nullable Bound bound(FlowSpec flow, long rateBps) {
        return Bound.of(flow, rateBps, network.overheadBytes(), reserved.stages(flow, rateBps, fullest));
    }
}
