package io.tactus.dataplane.schedule;

import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketQueue;
import io.tactus.dataplane.packet.Verdict;
import org.jspecify.annotations.Nullable;

/** First in, first out, for all packets alike: the baseline. It promises nothing. O(1). */
final class Fifo implements Scheduler {
    private final PacketQueue queue = new PacketQueue();

    @Override
    public Verdict enqueue(Packet packet, long nowNanos) {
        queue.add(packet);
        return Verdict.PASS;
    }

    @Override
    public @Nullable Packet dequeue(long nowNanos) {
        return queue.poll();
    }
}
