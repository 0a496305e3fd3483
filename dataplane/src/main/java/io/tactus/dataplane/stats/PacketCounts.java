package io.tactus.dataplane.stats;

import io.tactus.dataplane.packet.Verdict;
import java.util.Map;

/**
 * One node's counts at one moment.
 *
 * @param in packets that arrived or were generated
 * @param out packets that left by a port or a link
 * @param queued packets inside
 * @param drops the others, by reason
 * @param oversize packets that went as best effort because they were too large for their flow
 */
public record PacketCounts(long in, long out, long queued, Map<Verdict, Long> drops, long oversize) {
    public long dropped() {
        return drops.values().stream().mapToLong(Long::longValue).sum();
    }
}
