package io.tactus.dataplane.node;

import io.tactus.dataplane.vtrs.Neighbour;
import java.util.OptionalLong;

/**
 * What the hellos say about a link, at one moment.
 *
 * @param peer the node at the far end
 * @param state whether it is heard
 * @param lost whether packets for it are dropped
 * @param otherFlows whether its file has other flows
 * @param latencyNanos the real wire's one-way delay, once it is known
 */
public record LinkStatus(
        String peer, Neighbour.State state, boolean lost, boolean otherFlows, OptionalLong latencyNanos) {}
