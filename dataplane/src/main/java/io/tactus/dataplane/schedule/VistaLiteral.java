package io.tactus.dataplane.schedule;

import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.pace.RateClock;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketQueue;
import io.tactus.dataplane.packet.Verdict;
import org.jspecify.annotations.Nullable;

/**
 * VISTA as its paper prints it, for comparison in the simulator.
 *
 * <pre>
 * new head:   S' = F behind a packet of its flow; the other heads keep theirs               (1)
 *             m = least S' − t, of either sign;  every S = S' − m                           (2), (3)
 *             S = t for a packet that finds its flow empty and not in service               (4)
 * link free:  send the least F = S + L/r among flows with S ≤ t
 * </pre>
 *
 * It can idle with a backlog and can starve a flow, so it promises nothing. O(N).
 */
final class VistaLiteral implements Scheduler {
    private final PacketQueue[] queues;
    private final RateClock[] finishes;
    private final long[] startsNanos;

    /** The sum of every m. It is added to t in place of being taken from each tag. */
    private long offsetNanos;

    private int inService = Selector.NONE;

    VistaLiteral(SchedulerSetup setup) {
        queues = PacketQueue.array(setup.slots());
        finishes = setup.clocks();
        startsNanos = new long[setup.slots()];
    }

    @Override
    public Verdict enqueue(Packet packet, long nowNanos) {
        if (queues[packet.slot].isEmpty() && packet.slot != inService) {
            align(nowNanos);
            finishes[packet.slot].set(nowNanos + offsetNanos);
            tag(packet);
        }
        queues[packet.slot].add(packet);
        return Verdict.PASS;
    }

    @Override
    public @Nullable Packet dequeue(long nowNanos) {
        Packet next = inService == Selector.NONE ? null : queues[inService].peek();
        inService = Selector.NONE;
        if (next != null) {
            tag(next);
            align(nowNanos);
        }
        for (int slot = 0; slot < queues.length; slot++) {
            if (!queues[slot].isEmpty()
                    && startsNanos[slot] - (nowNanos + offsetNanos) <= 0
                    && (inService == Selector.NONE || finishes[slot].nanos() - finishes[inService].nanos() < 0)) {
                inService = slot;
            }
        }
        return inService == Selector.NONE ? null : queues[inService].remove();
    }

    /** The least S − t among the head packets. */
    @Override
    public long waitNanos(long nowNanos) {
        long leastNanos = Duty.IDLE;
        for (int slot = 0; slot < queues.length; slot++) {
            if (slot != inService && !queues[slot].isEmpty()) {
                leastNanos = Math.min(leastNanos, startsNanos[slot] - (nowNanos + offsetNanos));
            }
        }
        return leastNanos;
    }

    private void align(long nowNanos) {
        long alignmentNanos = waitNanos(nowNanos);
        offsetNanos += alignmentNanos == Duty.IDLE ? 0 : alignmentNanos;
    }

    private void tag(Packet head) {
        startsNanos[head.slot] = finishes[head.slot].nanos();
        finishes[head.slot].advance(head.chargedBytes);
    }
}
