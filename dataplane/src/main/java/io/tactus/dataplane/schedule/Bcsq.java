package io.tactus.dataplane.schedule;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketQueue;
import io.tactus.dataplane.packet.Verdict;
import org.jspecify.annotations.Nullable;

/**
 * Bin-based Core Stateless Queueing (Duan and Parsha, "BCSQ: Bin-based Core Stateless Queueing for Scalable Support of
 * Guaranteed Services").
 *
 * <pre>
 * arrival:    append to bin ⌊ν/ι⌋, where ν = ω + L/r + δ comes from the packet's header
 * link free:  send the head of the lowest bin that holds a packet
 * </pre>
 *
 * A packet leaves within Lmax/C + ι of ν (Lemma 3). The M bins start at the present, which stands in for the rotation
 * of Figure 3: as time passes a bin, its packets join a queue that is served first. So does a packet that arrives
 * overdue. One that is M bins or more ahead is dropped. O(1), with no state for any flow.
 */
final class Bcsq implements Scheduler {
    private final PacketQueue overdue = new PacketQueue();
    private final BinRing bins;

    /** ι. */
    private final long binNanos;

    /** Mι. */
    private final long horizonNanos;

    /** The start of the bin that holds the present. */
    private long baseNanos;

    Bcsq(SchedulerSetup setup) {
        bins = new BinRing(setup.bins());
        binNanos = setup.binNanos();
        horizonNanos = Math.multiplyExact(binNanos, setup.bins());
    }

    static long errorTermNanos(LinkLoad load) {
        return load.maxPacketNanos() + load.binNanos();
    }

    @Override
    public Verdict enqueue(Packet packet, long nowNanos) {
        moveTo(nowNanos);
        long leadNanos = packet.virtualFinishNanos - baseNanos;
        if (leadNanos >= horizonNanos) {
            return Verdict.BEYOND_HORIZON;
        }
        if (leadNanos < 0) {
            overdue.add(packet);
        } else {
            bins.add((int) (leadNanos / binNanos), packet);
        }
        return Verdict.PASS;
    }

    @Override
    public @Nullable Packet dequeue(long nowNanos) {
        return overdue.isEmpty() && !bins.isEmpty() ? bins.removeFirst() : overdue.poll();
    }

    private void moveTo(long nowNanos) {
        long elapsedNanos = nowNanos - baseNanos;
        if (elapsedNanos >= 0 && elapsedNanos < binNanos) {
            return;
        }
        long passed = Math.floorDiv(elapsedNanos, binNanos);
        while (!bins.isEmpty() && bins.first() < passed) {
            overdue.add(bins.removeFirst());
        }
        if (!bins.isEmpty()) {
            bins.rotate((int) passed);
        }
        baseNanos += passed * binNanos;
    }
}
