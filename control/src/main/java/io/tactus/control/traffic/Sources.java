package io.tactus.control.traffic;

import io.tactus.control.admission.FlowPlan;
import io.tactus.control.admission.NodeConfigs;
import io.tactus.control.admission.Plan;
import io.tactus.control.network.SourceSpec;
import io.tactus.dataplane.node.Ingress;
import io.tactus.dataplane.node.Lane;
import io.tactus.dataplane.node.Node;
import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.pace.TokenBucket;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.schedule.SlotHeap;
import io.tactus.dataplane.stats.Ledger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Feeds one node from its sources, in order of time and then of the file. A packet enters at the time that its source
 * meant, so a late wake-up counts as delay.
 */
public final class Sources implements Duty {
    /** After this many packets, the node gets a turn. */
    private static final int MOST_PER_RUN = 4096;

    /** Sources that the machine cannot keep up with are slowed, so that they never fall further behind than this. */
    private static final long MOST_LAG_NANOS = 1_000_000_000;

    private final Arrivals[] sources;
    private final SlotHeap due;
    private final Ledger ledger;
    private long originNanos;

    /** The sources of a node, for a run that starts at {@code originNanos}. Each draws from a stream of its own. */
    public Sources(Plan plan, NodeConfigs configs, int index, Node node, long seed, long originNanos) {
        this.originNanos = originNanos;
        ledger = node.ledger();
        List<SourceSpec> traffic = plan.network().traffic();
        Map<Integer, TokenBucket> buckets = new HashMap<>();
        List<Arrivals> own = new ArrayList<>();
        SplittableRandom streams = new SplittableRandom(seed);
        for (SourceSpec spec : traffic) {
            SplittableRandom random = streams.split();
            if (spec.from().node() == index) {
                Ingress ingress = node.port(spec.from().port());
                Lane lane = spec.flow().isPresent()
                        ? ingress.flowLane(spec.flow().getAsInt())
                        : ingress.bestEffortLane(configs.route(spec.from(), spec.to()));
                TokenBucket bucket = spec.conform()
                        ? buckets.computeIfAbsent(
                                spec.flow().getAsInt(),
                                flow -> bucketOf(plan.flows().get(flow)))
                        : null;
                own.add(new Generator(spec, plan.network().overheadBytes(), random, bucket, ingress, lane));
            }
        }
        sources = own.toArray(Arrivals[]::new);
        due = new SlotHeap(sources.length);
        for (int i = 0; i < sources.length; i++) {
            advance(i);
        }
    }

    private static TokenBucket bucketOf(FlowPlan flow) {
        return new TokenBucket(flow.rateBps(), flow.spec().burstBytes(), 0);
    }

    @Override
    public long run(long nowNanos) {
        for (int made = 0; !due.isEmpty(); made++) {
            long waitNanos = originNanos + due.leastKey() - nowNanos;
            if (waitNanos > 0 || (made >= MOST_PER_RUN && waitNanos < 0)) {
                return waitNanos;
            } else if (waitNanos < -MOST_LAG_NANOS) {
                originNanos -= waitNanos + MOST_LAG_NANOS;
            }
            int index = due.remove();
            Arrivals source = sources[index];
            Packet packet = ledger.take(source.lengthBytes(), originNanos + source.timeNanos());
            if (packet != null) {
                packet.generated = true;
                source.deliver(packet, nowNanos);
            }
            advance(index);
        }
        return IDLE;
    }

    private void advance(int index) {
        if (sources[index].advance()) {
            due.add(index, sources[index].timeNanos());
        }
    }
}
