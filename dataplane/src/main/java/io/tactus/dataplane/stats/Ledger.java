package io.tactus.dataplane.stats;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketPool;
import io.tactus.dataplane.packet.Verdict;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A node's books. Every packet is taken from here and ends here, so {@code in = out + dropped + queued} holds by
 * construction. Confined to the node's thread.
 */
@SuppressWarnings("EnumOrdinal") // An EnumMap of counters would box them.
public final class Ledger {
    private final PacketPool pool;
    private final FlowStats[] flows;
    private final FlowStats bestEffort;
    private final PacketObserver observer;
    private final long[] drops = new long[Verdict.values().length];
    private long in;
    private long out;
    private long oversize;
    private long lastDeliveryNanos;

    /** The flows are in the order of {@link Packet#localFlow}. */
    public Ledger(PacketPool pool, List<FlowStats> flows, FlowStats bestEffort, PacketObserver observer) {
        this.observer = observer;
        this.pool = pool;
        this.flows = flows.toArray(FlowStats[]::new);
        this.bestEffort = bestEffort;
    }

    /** A packet to hold something that has arrived, or null, and a counted drop, if there is no memory for it. */
    public @Nullable Packet take(int lengthBytes, long arrivalNanos) {
        Packet packet = pool.take(lengthBytes);
        if (packet == null) {
            refuse(Verdict.NO_MEMORY, 1);
            return null;
        }
        in++;
        packet.arrivalNanos = arrivalNanos;
        return packet;
    }

    /** Counts something that arrived and never became a packet. */
    public void refuse(Verdict reason, long count) {
        in += count;
        drops[reason.ordinal()] += count;
    }

    /** Takes a packet off the books: it was a hello, or its fragments have taken its place. */
    public void dismiss(Packet packet) {
        in--;
        pool.release(packet);
    }

    /** Counts a packet into its flow at the first port. */
    public void entered(Packet packet) {
        packet.sequence = (int) statsOf(packet).sent++;
        observer.entered(packet);
    }

    /** Notes that a packet is over its flow's rate and burst. */
    public void excess(int localFlow) {
        flows[localFlow].excess++;
    }

    /** Notes that a packet was too large for the flow that it matched. */
    public void oversize(int localFlow) {
        flows[localFlow].oversize++;
        oversize++;
    }

    /** Ends a packet that has left over a link. */
    public void forwarded(Packet packet) {
        out++;
        pool.release(packet);
    }

    /** Ends a packet that has left its last port. */
    public void delivered(Packet packet, long nowNanos) {
        // A packet handed on early still has its time on the wire to serve.
        long leftNanos = packet.departureNanos - nowNanos > 0 ? packet.departureNanos : nowNanos;
        statsOf(packet).deliver(packet, leftNanos - packet.entryNanos);
        lastDeliveryNanos = leftNanos;
        observer.delivered(packet);
        forwarded(packet);
    }

    /** Ends a packet that goes no further. */
    public void drop(Packet packet, Verdict reason) {
        if (packet.localFlow != Packet.NO_FLOW || packet.flow == Packet.NO_FLOW) {
            statsOf(packet).dropped++;
        }
        observer.dropped(packet, reason);
        reject(packet, reason);
    }

    /** Ends a packet that never became part of a flow, or of best effort. */
    public void reject(Packet packet, Verdict reason) {
        drops[reason.ordinal()]++;
        pool.release(packet);
    }

    /** When the last packet handed to a port left it. */
    public long lastDeliveryNanos() {
        return lastDeliveryNanos;
    }

    /** How many packets have been too large for their flow. */
    public long oversize() {
        return oversize;
    }

    public PacketObserver observer() {
        return observer;
    }

    public PacketCounts counts() {
        Map<Verdict, Long> byReason = new EnumMap<>(Verdict.class);
        for (Verdict reason : Verdict.values()) {
            if (drops[reason.ordinal()] > 0) {
                byReason.put(reason, drops[reason.ordinal()]);
            }
        }
        return new PacketCounts(in, out, pool.inUse(), byReason, oversize);
    }

    /** The counts of each flow that this node keeps state for, then those of best effort. */
    public List<FlowCounts> flowCounts() {
        return Stream.concat(Arrays.stream(flows), Stream.of(bestEffort))
                .map(FlowStats::counts)
                .toList();
    }

    private FlowStats statsOf(Packet packet) {
        return packet.localFlow == Packet.NO_FLOW ? bestEffort : flows[packet.localFlow];
    }
}
