package io.tactus.control.network;

import java.util.List;
import java.util.Map;

/**
 * A link, the same both ways.
 *
 * @param ends its two nodes
 * @param egress the way out at either end
 * @param delayNanos the emulated delay
 * @param latencyNanos the real wire's delay
 * @param mtuBytes the underlay's MTU
 * @param addresses the address of each end that does not use its node's, by node
 */
public record LinkSpec(
        List<Integer> ends,
        EgressSpec egress,
        long delayNanos,
        long latencyNanos,
        int mtuBytes,
        Map<Integer, HostPort> addresses) {}
