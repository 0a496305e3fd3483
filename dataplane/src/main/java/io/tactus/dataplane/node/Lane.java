package io.tactus.dataplane.node;

import io.tactus.dataplane.pace.TokenBucket;
import io.tactus.dataplane.vtrs.Conditioner;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One way through the network from a port: a flow's, or that of best effort to another port. */
public final class Lane {
    /** The egress to take at each node, this one first. */
    int[] path = {};

    final int maxPacketBytes;
    final @Nullable Reservation reservation;

    /** A flow's state at its first port. */
    record Reservation(
            int flow,
            int localFlow,
            long rateBps,
            TokenBucket bucket,
            @Nullable Conditioner conditioner,
            Excess excess,
            Lane bestEffort) {}

    Lane(List<Integer> path, int maxPacketBytes, @Nullable Reservation reservation) {
        follow(path);
        this.maxPacketBytes = maxPacketBytes;
        this.reservation = reservation;
    }

    void follow(List<Integer> egresses) {
        path = egresses.stream().mapToInt(Integer::intValue).toArray();
    }
}
