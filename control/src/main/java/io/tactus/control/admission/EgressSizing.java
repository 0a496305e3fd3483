package io.tactus.control.admission;

import io.tactus.control.network.Hop;
import io.tactus.dataplane.node.NodeConfig;
import io.tactus.dataplane.pace.Rates;
import io.tactus.dataplane.schedule.Discipline;
import io.tactus.dataplane.schedule.SchedulerSetup;
import java.util.ArrayList;
import java.util.List;

/** Gives out the slots of one egress, and sizes its bins and buffers for them. */
final class EgressSizing {
    private final HopPlan plan;
    private final List<Long> ratesBps = new ArrayList<>();
    private final List<Long> buffersBytes = new ArrayList<>();

    EgressSizing(HopPlan plan) {
        this.plan = plan;
    }

    /** Gives a flow the next slot of a stateful egress. */
    int addFlow(long rateBps, long bufferBytes) {
        ratesBps.add(rateBps);
        buffersBytes.add(bufferBytes);
        return ratesBps.size() - 1;
    }

    /** Adds the slots that flows share. Call it once. */
    NodeConfig.Egress finish(String name, Timing timing) {
        Hop hop = plan.hop();
        long capacityBps = plan.load().capacityBps();
        long sharedBytes = Buffers.shared(plan);
        if (hop.kind() == Discipline.Kind.STATELESS) {
            addFlow(capacityBps, Buffers.CORE_BYTES);
        }
        addFlow(
                switch (hop.kind()) {
                    case STATEFUL -> bestEffortRate(capacityBps - plan.reservedBps(), sharedBytes);
                    case STATELESS -> 0;
                    case SHARED -> capacityBps;
                },
                sharedBytes);
        return new NodeConfig.Egress(
                name,
                hop.scheduler().discipline(),
                new SchedulerSetup(
                        capacityBps,
                        ratesBps,
                        plan.load().binNanos(),
                        bins(),
                        plan.quantumBytes(),
                        hop.scheduler().bitSliced()),
                buffersBytes,
                plan.load().maxPacketBytes(),
                plan.slackNanos() + hop.wireNanos(),
                // A simulated wire has the delay itself.
                hop.link() == null || timing == Timing.SIMULATED
                        ? 0
                        : hop.link().delayNanos());
    }

    /** Best effort gets the residual rate, unless that is so small that its packets would fall off the last bin. */
    private long bestEffortRate(long residualBps, long bufferBytes) {
        long coveredBytes = plan.hop().scheduler().bins().isPresent() ? 0 : bufferBytes;
        return residualBps > 0 && spanNanos(coveredBytes, residualBps) < plan.horizonNanos() ? residualBps : 0;
    }

    private int bins() {
        if (plan.hop().kind() == Discipline.Kind.STATELESS
                || plan.hop().scheduler().bins().isPresent()) {
            return plan.mostBins();
        }
        long longestNanos = 0;
        for (int slot = 0; slot < ratesBps.size(); slot++) {
            if (ratesBps.get(slot) > 0) {
                longestNanos = Math.max(longestNanos, spanNanos(buffersBytes.get(slot), ratesBps.get(slot)));
            }
        }
        return (int) Math.min((longestNanos + plan.slackNanos()) / plan.load().binNanos() + 2, plan.mostBins());
    }

    /** How far ahead of the scheduler's clock the last packet of a full buffer is stamped. */
    private long spanNanos(long bufferBytes, long rateBps) {
        return Rates.nanosFor(bufferBytes + plan.load().maxPacketBytes(), rateBps);
    }
}
