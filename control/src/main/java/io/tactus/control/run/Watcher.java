package io.tactus.control.run;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.netty.util.NetUtil;
import io.tactus.control.admission.Plan;
import io.tactus.control.network.Hop;
import io.tactus.control.network.HostPort;
import io.tactus.control.network.NodeSpec;
import io.tactus.control.network.Topology;
import io.tactus.control.network.Units;
import io.tactus.dataplane.io.LiveNode;
import io.tactus.dataplane.io.PacketLoop;
import io.tactus.dataplane.node.LinkStatus;
import io.tactus.dataplane.vtrs.Neighbour;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Does on a thread of its own what a packet loop must not: it looks up peers' names, and logs what changes. */
final class Watcher implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Watcher.class);
    private static final long INTERVAL_MILLIS = 250;
    private static final long STACK_NANOS = 500_000;

    private interface Chore {
        void run() throws IOException;
    }

    private final List<Chore> chores = new ArrayList<>();
    private final Thread thread =
            Thread.ofPlatform().name("tactus-watcher").daemon().unstarted(this::cycle);

    /** The last thing said on each subject, so that the log gets only changes. */
    private final Map<String, String> said = new HashMap<>();

    private final Set<Hop> up = new HashSet<>();

    /** Joins a link to its peer. A name is looked up again whenever the link is down, as its address may have changed. */
    void findPeer(LiveNode node, Hop link, HostPort peer) throws IOException {
        if (NetUtil.createByteArrayFromIpAddressString(peer.host()) != null) {
            node.connectLink(link.egress(), peer.resolve());
            return;
        }
        chores.add(() -> {
            if (!up.contains(link)) {
                InetSocketAddress address = peer.resolve();
                if (!address.isUnresolved()) {
                    node.connectLink(link.egress(), address);
                } else if (isNews("name " + link.name(), "unknown")) {
                    LOG.warn("link {}: cannot find the host {} yet; trying on", link.name(), peer.host());
                }
            }
        });
    }

    /** Logs a node's links going up and down, and its first packets that are too large for their flow. */
    void watch(Plan plan, int index, LiveNode node) {
        Topology topology = plan.network().topology();
        NodeSpec spec = topology.nodes().get(index);
        List<Hop> links = topology.linksOf(index);
        chores.add(() -> {
            List<LinkStatus> statuses = node.read(live -> live.links(PacketLoop.nowNanos()));
            for (int i = 0; i < links.size(); i++) {
                report(links.get(i), statuses.get(i));
            }
        });
        chores.add(() -> {
            if (node.read(live -> live.ledger().counts()).oversize() > 0 && isNews("oversize " + spec.name(), "seen")) {
                String flows = node.read(live -> live.ledger().flowCounts()).stream()
                        .filter(flow -> flow.oversize() > 0)
                        .map(flow -> plan.flows().get(flow.flow()).spec().name())
                        .collect(joining(", "));
                LOG.warn(
                        "node {}: packets larger than their flow's max-packet go as best effort, first in {}",
                        spec.name(),
                        flows);
            }
        });
    }

    private void report(Hop link, LinkStatus status) {
        if (status.state() == Neighbour.State.UP) {
            up.add(link);
        } else {
            up.remove(link);
        }
        boolean starting =
                status.state() == Neighbour.State.DOWN && !status.lost() && !said.containsKey("link " + link.name());
        if (!starting && isNews("link " + link.name(), status.state().name())) {
            switch (status.state()) {
                case UP -> LOG.info("link {} is up", link.name());
                case DOWN -> LOG.warn("link {} is down: no hello from {}", link.name(), status.peer());
                case MISMATCHED ->
                    LOG.warn(
                            "link {} is unusable: the file of {} has other nodes, ports or links",
                            link.name(),
                            status.peer());
            }
        }
        if (isNews("flows " + link.name(), Boolean.toString(status.otherFlows())) && status.otherFlows()) {
            LOG.warn(
                    "link {}: the file of {} has other flows, so packets may be charged to the wrong one; give every node the same file",
                    link.name(),
                    status.peer());
        }
        // The hosts' own stacks take some of a round trip, and that is the allowance's to cover.
        long statedNanos = requireNonNull(link.link()).latencyNanos();
        long measuredNanos = status.latencyNanos().orElse(0);
        if (measuredNanos > statedNanos + STACK_NANOS && isNews("latency " + link.name(), "high")) {
            LOG.warn(
                    "link {}: hellos take {} one way, and bounds count only {}; set the link's \"latency\"",
                    link.name(),
                    Units.showTime(measuredNanos),
                    Units.showTime(statedNanos));
        }
    }

    private boolean isNews(String subject, String state) {
        return !state.equals(said.put(subject, state));
    }

    void start() {
        thread.start();
    }

    private void cycle() {
        try {
            while (!thread.isInterrupted()) {
                for (Chore chore : chores) {
                    chore.run();
                }
                Thread.sleep(INTERVAL_MILLIS);
            }
        } catch (InterruptedException | IOException | RejectedExecutionException _) {
            // All three mean that the run is ending.
        }
    }

    @Override
    public void close() {
        thread.interrupt();
    }
}
