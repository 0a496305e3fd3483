package io.tactus.control.run;

import io.tactus.control.network.HostPort;
import io.tactus.control.network.LinkSpec;
import io.tactus.control.network.PortRef;
import io.tactus.control.network.PortSpec;
import io.tactus.control.network.Topology;
import io.tactus.dataplane.classify.Prefix;
import io.tactus.dataplane.io.PortBinding;
import io.tactus.dataplane.io.device.TunSettings;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Where ports and links are in the world outside. */
final class Bindings {
    /** Assigned ports stay below the range that Linux gives to clients. */
    private static final int FIRST_ASSIGNED_PORT = 20_000;

    private static final int ASSIGNED_BASES = 7_000;

    private Bindings() {}

    /** A node's end of a link. One that the file leaves out is on loopback, at a port that follows from the file alone. */
    static HostPort linkAddress(Topology topology, LinkSpec link, int node) {
        HostPort stated = topology.address(link, node);
        return stated != null
                ? stated
                : new HostPort(
                        "127.0.0.1", FIRST_ASSIGNED_PORT + Math.floorMod(topology.hash(), ASSIGNED_BASES) + node);
    }

    static PortBinding port(Topology topology, PortRef ref) {
        return switch (topology.port(ref).attachment()) {
            case PortSpec.Listener(HostPort listen, PortRef to) ->
                new PortBinding.Listen(
                        listen.resolve(),
                        ((PortSpec.Target) topology.port(to).attachment())
                                .target()
                                .resolve(),
                        topology.destinations(to).indexOf(ref));
            case PortSpec.Target(HostPort target) -> new PortBinding.Target(target.resolve());
            case PortSpec.Tun tun ->
                new PortBinding.Device(new TunSettings(
                        tun.device(), topology.mtuBytes(ref), tun.addresses(), hostRoutes(topology, ref, tun)));
        };
    }

    /** The other sites' prefixes, but for those that the device's own addresses already bring. */
    private static List<Prefix> hostRoutes(Topology topology, PortRef ref, PortSpec.Tun own) {
        Set<Prefix> routes = new LinkedHashSet<>();
        for (PortRef other : topology.destinations(ref)) {
            routes.addAll(((PortSpec.Tun) topology.port(other).attachment()).subnets());
        }
        own.subnets().forEach(routes::remove);
        return List.copyOf(routes);
    }
}
