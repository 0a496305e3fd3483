package io.tactus.benchmarks;

import static io.tactus.benchmarks.Benchmarks.SECONDS;

import io.tactus.testbed.Child;
import io.tactus.testbed.Host;
import io.tactus.testbed.Iperf;
import io.tactus.testbed.Namespaces;
import java.io.IOException;
import java.nio.file.Path;

/** One TCP stream through two edges with TUN ports, beside socat's TUN tunnel on the same veth pair. */
final class TunnelBenchmark {
    /** More than a segment holds, and acknowledgements are left out, so packets are undercounted. */
    private static final double BYTES_PER_PACKET = 1400;

    private TunnelBenchmark() {}

    static Comparison run() throws IOException, InterruptedException {
        Comparison comparison = new Comparison("one TCP stream through two edges", "socat", "Gbit/s", 10);
        Path network = Benchmarks.file("networks/tunnel.yaml");
        try (Namespaces chain = Namespaces.chain(2);
                Child west = chain.host(0).tactus("run", network, "--node", "west");
                Child east = chain.host(1).tactus("run", network, "--node", "east");
                Child westSocat = socat(chain.host(0), 1, 2);
                Child eastSocat = socat(chain.host(1), 2, 1)) {
            west.awaitText("is up");
            east.awaitText("is up");
            westSocat.awaitText("starting data transfer");
            eastSocat.awaitText("starting data transfer");
            for (int i = 0; i < 2; i++) {
                // The largest packets that cross the veth pair unfragmented.
                chain.host(i).run("ip", "link", "set", "socat", "mtu", 1472);
            }
            stream(chain, "10.2.0.1");
            for (int round = 0; round < Benchmarks.ROUNDS; round++) {
                long beforeBytes = HeapMeter.allocatedBytes(west, east);
                double bps = stream(chain, "10.2.0.1");
                comparison.addOurs(
                        bps / 1e9,
                        bps / 8 * SECONDS / BYTES_PER_PACKET,
                        HeapMeter.allocatedBytes(west, east) - beforeBytes);
                comparison.addTheirs(stream(chain, "10.9.0.2") / 1e9);
            }
        }
        return comparison;
    }

    private static Child socat(Host host, int own, int peer) throws IOException {
        return host.start(
                "socat",
                "-d",
                "-d",
                "UDP-DATAGRAM:192.168.0.%d:4800,bind=192.168.0.%d:4800".formatted(peer, own),
                "TUN:10.9.0.%d/24,tun-name=socat,iff-no-pi,iff-up".formatted(own));
    }

    private static double stream(Namespaces chain, String address) throws IOException, InterruptedException {
        return Iperf.run(chain.host(0), chain.host(1), address, "--time", SECONDS)
                .requiredAt("/sum_received/bits_per_second")
                .asDouble();
    }
}
