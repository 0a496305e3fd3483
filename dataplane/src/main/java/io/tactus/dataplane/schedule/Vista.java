package io.tactus.dataplane.schedule;

import io.tactus.dataplane.pace.RateClock;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketQueue;
import io.tactus.dataplane.packet.Verdict;
import org.jspecify.annotations.Nullable;

/**
 * Virtual Clock with Virtual Start Time Alignment (Xia, Guo and Gao, "VISTA: A New Fair Queuing Algorithm for Packet
 * Switches"), aligning only forwards and remembering F, which is what the paper's figures need.
 *
 * <pre>
 * V(t) = t + offset                             one offset stands for aligning every flow   (2), (3)
 * new head:   S = F behind a packet of its flow, else max(F, V(t));   F = S + L/r           (1), (4)
 * link free:  offset += max(0, least S − V(t));  send the least F among flows with S ≤ V(t)
 * </pre>
 *
 * The schedule is that of WF²Q+: a packet leaves within Lmax/C of its guaranteed-rate deadline. O(log N).
 */
final class Vista implements Scheduler {
    private static final int NONE = -1;

    private final PacketQueue[] queues;

    /** F of each flow. */
    private final RateClock[] finish;

    /** L/r of each flow's last packet: the furthest that F can be ahead of V once that has left. */
    private final long[] lastSpanNanos;

    /** Backlogged flows that were not eligible at the last choice, by S. */
    private final SlotHeap waiting;

    /** The other backlogged flows, by F. */
    private final SlotHeap eligible;

    private long offsetNanos;
    private int inService = NONE;

    Vista(SchedulerSetup setup) {
        finish = setup.clocks();
        queues = PacketQueue.array(finish.length);
        lastSpanNanos = new long[finish.length];
        waiting = new SlotHeap(finish.length);
        eligible = new SlotHeap(finish.length);
    }

    @Override
    public Verdict enqueue(Packet packet, long nowNanos) {
        int slot = packet.slot;
        if (queues[slot].isEmpty()) {
            if (slot != inService) {
                finish[slot].catchUp(nowNanos + offsetNanos, lastSpanNanos[slot]);
            }
            tag(packet);
        }
        queues[slot].add(packet);
        return Verdict.PASS;
    }

    @Override
    public @Nullable Packet dequeue(long nowNanos) {
        inService = NONE;
        if (eligible.isEmpty()) {
            if (waiting.isEmpty()) {
                return null;
            }
            offsetNanos += Math.max(0, waiting.leastKey() - (nowNanos + offsetNanos));
        }
        long virtualNanos = nowNanos + offsetNanos;
        while (!waiting.isEmpty() && waiting.leastKey() - virtualNanos <= 0) {
            int slot = waiting.remove();
            eligible.add(slot, finish[slot].nanos());
        }
        inService = eligible.remove();
        Packet packet = queues[inService].remove();
        Packet next = queues[inService].peek();
        if (next != null) {
            tag(next);
        }
        return packet;
    }

    private void tag(Packet head) {
        long startNanos = finish[head.slot].nanos();
        lastSpanNanos[head.slot] = finish[head.slot].advance(head.chargedBytes) - startNanos;
        waiting.add(head.slot, startNanos);
    }
}
