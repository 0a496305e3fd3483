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
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Admits flows in the file's order, while every egress on their paths has the capacity.
 *
 * <p>Where Ψ holds ΣLmax, each flow lengthens the others' bounds. So deadlines are checked as if all the file's flows
 * were admitted, and a later flow can never break an earlier one's. The bounds given count only those that are.
 */
public final class Admission {
    private final Network network;

    /** The egresses with every flow on them. */
    private final List<HopPlan> fullest;

    private final long[] reservedBps;

    private Admission(Network network, Timing timing) {
        this.network = network;
        List<FlowPlan> all = network.flows().stream()
                .map(flow -> new FlowPlan(0, flow, Math.max(flow.rateBps(), Units.MIN_RATE_BPS), null, null))
                .toList();
        fullest = HopPlan.allOf(network, timing, all);
        reservedBps = new long[fullest.size()];
    }

    public static Plan plan(Network network, Timing timing) {
        Admission admission = new Admission(network, timing);
        List<FlowPlan> decided = new ArrayList<>();
        for (FlowSpec flow : network.flows()) {
            decided.add(admission.decide(decided.size(), flow));
        }
        List<HopPlan> hops = HopPlan.allOf(network, timing, decided);
        List<FlowPlan> flows = decided.stream()
                .map(flow -> flow.admitted()
                        ? new FlowPlan(
                                flow.id(),
                                flow.spec(),
                                flow.rateBps(),
                                null,
                                Bound.of(flow.spec(), flow.rateBps(), network.overheadBytes(), hops))
                        : flow)
                .toList();
        List<String> warnings = flows.stream()
                .filter(flow -> flow.bound() != null)
                .flatMap(
                        flow -> admission.riskOfLoss(flow, hops).map(flow.spec().place()::say).stream())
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
            flow.path().forEach(hop -> reservedBps[hop.id()] += rateBps);
        }
        return new FlowPlan(id, flow, rateBps, refusal, null);
    }

    /** The least rate, from the stated one up, that meets the deadline. If none does, the stated one. */
    private long rateFor(FlowSpec flow) {
        long statedBps = Math.max(flow.rateBps(), Units.MIN_RATE_BPS);
        Bound bound = flow.deadlineNanos().isEmpty() || flow.path().isEmpty() ? null : bound(flow, statedBps);
        long deadlineNanos = flow.deadlineNanos().orElse(0);
        // Two terms are rounded up, which can add a nanosecond to their sum.
        long roomNanos = bound == null ? 0 : deadlineNanos - bound.fixedNanos() - 1;
        if (bound == null || bound.promiseNanos() <= deadlineNanos || roomNanos <= 0) {
            return statedBps;
        }
        return Rates.rateFor(flow.burstBytes() + (long) bound.packetTimes() * chargedBytes(flow), roomNanos);
    }

    private Optional<String> noPath(FlowSpec flow) {
        Topology topology = network.topology();
        return flow.path().isEmpty()
                ? Optional.of(
                        "no path of links leads from " + topology.name(flow.from()) + " to " + topology.name(flow.to()))
                : Optional.empty();
    }

    private Optional<String> missedDeadline(FlowSpec flow, long rateBps) {
        if (flow.deadlineNanos().isEmpty()) {
            return Optional.empty();
        }
        Bound bound = bound(flow, rateBps);
        if (bound == null) {
            return flow.path().stream()
                    .filter(hop -> fullest.get(hop.id()).errorNanos().isEmpty())
                    .findFirst()
                    .map(hop -> "it has a deadline, and "
                            + hop.scheduler().discipline().label() + " at " + hop.name() + " gives no bound");
        }
        return bound.promiseNanos() <= flow.deadlineNanos().getAsLong()
                ? Optional.empty()
                : Optional.of(
                        "no rate meets its deadline of %s: the schedulers take %s, the links %s and the allowance for jitter %s"
                                .formatted(
                                        showTime(flow.deadlineNanos().getAsLong()),
                                        showTime(bound.errorNanos()),
                                        showTime(bound.wireNanos()),
                                        showTime(bound.allowanceNanos())));
    }

    private Optional<String> noCapacity(FlowSpec flow, long rateBps) {
        Hop tightest = Collections.min(flow.path(), Comparator.comparingLong(this::freeBps));
        long freeBps = freeBps(tightest);
        if (rateBps <= freeBps) {
            return Optional.empty();
        }
        boolean raised = rateBps > flow.rateBps() && flow.deadlineNanos().isPresent();
        Bound best = raised && freeBps >= Math.max(flow.rateBps(), Units.MIN_RATE_BPS) ? bound(flow, freeBps) : null;
        return Optional.of("it needs %s%s, and %s has %s of %s left%s"
                .formatted(
                        showRate(rateBps),
                        raised ? " to meet its deadline" : "",
                        tightest.name(),
                        showRate(freeBps),
                        showRate(tightest.spec().rateBps()),
                        best == null ? "" : ", which would promise " + showTime(best.promiseNanos())));
    }

    private Optional<String> tooFewBins(FlowSpec flow, long rateBps) {
        long packetNanos = Rates.nanosFor(chargedBytes(flow), rateBps);
        // D of the BCSQ paper's Theorem 5: the longest that a packet takes once it has left the shaper.
        long transitNanos = 0;
        for (Hop hop : flow.path()) {
            transitNanos = Math.min(
                    transitNanos + packetNanos + fullest.get(hop.id()).slackNanos() + hop.wireNanos(), Rates.CEILING);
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

    private Optional<String> riskOfLoss(FlowPlan flow, List<HopPlan> hops) {
        long[] burstsBytes = Buffers.grownBursts(flow, network.overheadBytes(), hops);
        for (int i = 0; i < burstsBytes.length; i++) {
            Hop hop = flow.spec().path().get(i);
            boolean stateful = hop.kind() == Discipline.Kind.STATEFUL;
            if ((stateful || i == 0) && Buffers.of(flow, network.overheadBytes(), burstsBytes[i]) < burstsBytes[i]) {
                return Optional.of("its burst can grow to " + burstsBytes[i] + "b at " + hop.name()
                        + ", more than its buffer, so it may lose packets");
            } else if (stateful
                    && hops.get(hop.id()).horizonNanos() <= Rates.nanosFor(burstsBytes[i], flow.rateBps())) {
                return Optional.of("its burst reaches past the last bin at " + hop.name() + ", so it may lose packets");
            }
        }
        return Optional.empty();
    }

    private long freeBps(Hop hop) {
        return hop.spec().rateBps() - reservedBps[hop.id()];
    }

    private int chargedBytes(FlowSpec flow) {
        return flow.maxPacketBytes() + network.overheadBytes();
    }

    private @Nullable Bound bound(FlowSpec flow, long rateBps) {
        return Bound.of(flow, rateBps, network.overheadBytes(), fullest);
    }
}
