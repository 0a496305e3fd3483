package io.tactus.dataplane.schedule;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.Verdict;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Core Stateless Virtual Clock, as section II of the BCSQ paper gives it.
 *
 * <pre>
 * link free:  send the least ν = ω + L/r + δ, which comes from the packet's header
 * </pre>
 *
 * A packet leaves within Lmax/C of ν. O(log P) for P waiting packets, with no state for any flow. The heap grows to its
 * greatest backlog and stays there.
 */
final class Csvc implements Scheduler {
    private static final int FIRST_CAPACITY = 1024;

    private final PriorityQueue<Packet> heap = new PriorityQueue<>(FIRST_CAPACITY, Csvc::compare);
    private long arrivals;

    @Override
    public Verdict enqueue(Packet packet, long nowNanos) {
        packet.arrivalOrder = arrivals++;
        heap.add(packet);
        return Verdict.PASS;
    }

    @Override
    public @Nullable Packet dequeue(long nowNanos) {
        return heap.poll();
    }

    /** The flow's number only breaks ties, as every other scheduler does. */
    private static int compare(Packet one, Packet other) {
        if (one.virtualFinishNanos != other.virtualFinishNanos) {
            return Long.signum(one.virtualFinishNanos - other.virtualFinishNanos);
        }
        return one.flow != other.flow
                ? Integer.compare(one.flow, other.flow)
                : Long.compare(one.arrivalOrder, other.arrivalOrder);
    }
}
