package io.tactus.dataplane.node;

import io.tactus.dataplane.vtrs.Neighbour;
import java.util.OptionalLong;

/**
 * What is known of a link, at one moment.
 *
 * @param peer the node at the far end
 * @param state whether it is heard
 * @param known whether it has ever been, with the same topology
 * @param lost whether packets for it are dropped
 * @param otherFlows whether its file has other flows
 * @param latencyNanos the real wire's one-way delay, once it is known
 * @param largestDatagramBytes the most that its underlay carries whole
 * @param fragmented packets that were larger
 * @param holds how often its egress has had to wait for the kernel's queue
 */
public record LinkStatus(
        String peer,
        Neighbour.State state,
        boolean known,
        boolean lost,
        boolean otherFlows,
        OptionalLong latencyNanos,
        int largestDatagramBytes,
        long fragmented,
        long holds) {}
