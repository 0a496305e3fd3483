package io.tactus.benchmarks;

import static io.tactus.benchmarks.Benchmarks.SECONDS;
import static io.tactus.benchmarks.Benchmarks.file;

import io.tactus.testbed.Child;
import io.tactus.testbed.Host;
import java.io.IOException;

/** Small datagrams through a BSFQ proxy, beside a C relay that only moves them. */
final class ProxyBenchmark {
    private static final int TACTUS_PORT = 17_001;
    private static final int SINK_PORT = 17_002;
    private static final int RELAY_PORT = 17_003;

    private ProxyBenchmark() {}

    static Comparison run() throws IOException, InterruptedException {
        Comparison comparison =
                new Comparison("64-byte datagrams through a BSFQ proxy", "udp_relay plain", "million packets/s", 5);
        try (Child tactus = Host.HERE.tactus("run", file("networks/proxy.yaml"))) {
            tactus.awaitText("^ready");
            load(TACTUS_PORT);
            for (int round = 0; round < Benchmarks.ROUNDS; round++) {
                long beforeBytes = HeapMeter.allocatedBytes(tactus);
                double perSecond = load(TACTUS_PORT);
                comparison.addOurs(
                        perSecond / 1e6, perSecond * SECONDS, HeapMeter.allocatedBytes(tactus) - beforeBytes);
                try (Child _ = Host.HERE.start(file("target/udp_relay"), RELAY_PORT, SINK_PORT, SECONDS + 5, "plain")) {
                    Thread.sleep(200);
                    comparison.addTheirs(load(RELAY_PORT) / 1e6);
                }
            }
        }
        return comparison;
    }

    /** The packets a second that a running Tactus forwards for this long. */
    static double loadFor(int seconds) throws IOException, InterruptedException {
        return load(TACTUS_PORT, seconds);
    }

    private static double load(int port) throws IOException, InterruptedException {
        return load(port, SECONDS);
    }

    private static double load(int port, int seconds) throws IOException, InterruptedException {
        return Double.parseDouble(Host.HERE.run(file("target/udp_load"), port, SINK_PORT, seconds, 64));
    }
}
