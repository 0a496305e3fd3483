package io.tactus.dataplane.fabric;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.packet.Backlog;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketQueue;
import io.tactus.dataplane.packet.Verdict;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The input phase: at the rate R, eligible at AFS, least AFF. Waiting until AFF would break Theorem 1.
 *
 * <p>Best effort has one queue here, and crosses when no candidate is eligible.
 */
final class Input {
    private final @Nullable Pair[] pairs;
    private final Phase phase;
    private final PacketQueue bestEffort = new PacketQueue();
    private final Backlog bestEffortBacklog;
    private final Crossbar crossbar;

    /** Where an input's packets go. */
    interface Crossbar {
        /** Takes a packet as it starts to cross. The pair is null for best effort. */
        void cross(Packet packet, @Nullable Pair pair);
    }

    Input(int outputs, long rateBps, long bestEffortBytes, Crossbar crossbar) {
        pairs = new Pair[outputs];
        this.crossbar = crossbar;
        phase = new Phase(pairs.length, rateBps);
        bestEffortBacklog = new Backlog(bestEffortBytes);
    }

    void join(Pair pair) {
        pairs[pair.output] = pair;
    }

    /** Takes note that a pair's rate has changed. */
    void retime(Pair pair) {
        if (!pair.hasCandidate()) {
            phase.await(pair.output, pair.nextNanos());
        }
    }

    Verdict add(FlowQueue flow, Packet packet, long arrivalNanos) {
        if (!flow.backlog.hasRoomFor(packet)) {
            return Verdict.BUFFER_FULL;
        }
        if (flow.pair.add(flow, packet, arrivalNanos)) {
            phase.await(flow.pair.output, flow.pair.nextNanos());
        }
        return Verdict.PASS;
    }

    Verdict addBestEffort(Packet packet, long arrivalNanos) {
        if (!bestEffortBacklog.hasRoomFor(packet)) {
            return Verdict.BUFFER_FULL;
        }
        packet.startTagNanos = arrivalNanos;
        bestEffortBacklog.add(packet);
        bestEffort.add(packet);
        return Verdict.PASS;
    }

    long nextNanos() {
        Packet first = bestEffort.peek();
        return phase.nextNanos(first == null ? Duty.IDLE : first.startTagNanos);
    }

    /** Makes every choice up to and at a time, and returns the time of the next. */
    long advance(long limitNanos) {
        long nowNanos = nextNanos();
        for (; nowNanos <= limitNanos; nowNanos = nextNanos()) {
            for (int output = phase.started(nowNanos); output != Phase.NONE; output = phase.started(nowNanos)) {
                phase.makeEligible(output, requireNonNull(pairs[output]).nominate());
            }
            int output = phase.choose();
            Pair pair = output == Phase.NONE ? null : pairs[output];
            Packet packet;
            if (pair != null) {
                packet = pair.takeCandidate();
                phase.await(output, pair.nextNanos());
            } else {
                packet = bestEffort.remove();
                bestEffortBacklog.remove(packet);
            }
            packet.crossedNanos = phase.serve(packet, nowNanos);
            crossbar.cross(packet, pair);
        }
        return nowNanos;
    }

    void drain(Consumer<Packet> sink) {
        bestEffort.drain(sink);
    }
}
