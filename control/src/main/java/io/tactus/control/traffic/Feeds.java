package io.tactus.control.traffic;

import io.tactus.control.admission.FlowPlan;
import io.tactus.control.admission.NodeConfigs;
import io.tactus.control.admission.Plan;
import io.tactus.control.network.PortSpec;
import io.tactus.control.network.SourceSpec;
import io.tactus.dataplane.node.Node;
import io.tactus.dataplane.pace.TokenBucket;
import io.tactus.dataplane.packet.Packet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Joins a file's sources to the nodes at hand. */
final class Feeds {
    private final Map<Integer, TokenBucket> buckets = new HashMap<>();
    private final Plan plan;
    private final NodeConfigs configs;
    private final Map<Integer, Node> nodes;

    private Feeds(Plan plan, NodeConfigs configs, Map<Integer, Node> nodes) {
        this.plan = plan;
        this.configs = configs;
        this.nodes = nodes;
    }

    /** Each source draws from a stream of its own, which depends only on the seed and its place in the file. */
    static List<Feed> of(Plan plan, NodeConfigs configs, Map<Integer, Node> nodes, long seed) {
        Feeds builder = new Feeds(plan, configs, nodes);
        SplittableRandom streams = new SplittableRandom(seed);
        List<Feed> feeds = new ArrayList<>();
        for (int source = 0; source < plan.network().traffic().size(); source++) {
            SplittableRandom random = streams.split();
            Feed feed = switch (plan.network().traffic().get(source)) {
                case SourceSpec.Drawn drawn -> builder.drawn(drawn, source, random);
                case SourceSpec.Replayed replayed -> builder.replayed(replayed, source);
            };
            if (feed != null) {
                feeds.add(feed);
            }
        }
        return feeds;
    }

    private @Nullable Feed drawn(SourceSpec.Drawn spec, int source, SplittableRandom random) {
        Entrance entrance = Entrance.of(spec.from(), nodes, source);
        if (entrance == null) {
            return null;
        }
        TokenBucket bucket =
                spec.conform() ? buckets.computeIfAbsent(spec.flow().getAsInt(), this::bucketOf) : null;
        return new DrawnFeed(
                new Generator(spec.shape(), plan.network().overheadBytes(), random, bucket),
                entrance,
                spec.flow().orElse(Packet.NO_FLOW),
                configs.route(spec.from(), spec.to()));
    }

    private TokenBucket bucketOf(int index) {
        FlowPlan flow = plan.flows().get(index);
        return new TokenBucket(flow.rateBps(), flow.spec().burstBytes(), 0);
    }

    private @Nullable Feed replayed(SourceSpec.Replayed spec, int source) {
        if (spec.from() == null) {
            FlowTraceFeed feed = new FlowTraceFeed(spec.trace(), plan.network().flows(), configs, nodes, source);
            return feed.isIdle() ? null : feed;
        }
        Entrance entrance = Entrance.of(spec.from(), nodes, source);
        boolean proxy = plan.network().topology().port(spec.from()).attachment() instanceof PortSpec.Listener;
        return entrance == null ? null : new CaptureFeed(spec.trace(), entrance, proxy);
    }
}
