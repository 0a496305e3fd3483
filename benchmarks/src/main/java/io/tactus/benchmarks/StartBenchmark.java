package io.tactus.benchmarks;

import io.tactus.testbed.Child;
import io.tactus.testbed.Host;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** How soon a node is ready, and how its first packets fare. */
final class StartBenchmark {
    private static final Host COLD = new Host(List.of("env", "TACTUS_JAVA_OPTS=-Dtactus.rehearsalMillis=0"));

    private StartBenchmark() {}

    static List<Figure> run() throws IOException, InterruptedException {
        Path network = ShapingBenchmark.network(100, "");
        Contest start = new Contest("from the launch until ready", "seconds");
        Contest.Entry ready = start.add("a proxy and its broker", () -> {
            long startNanos = System.nanoTime();
            try (Child _ = Benchmarks.ready(Host.HERE, network)) {
                return (System.nanoTime() - startNanos) / 1e9;
            }
        });
        start.run();
        Contest first = new Contest("a probe's p99 beside a flood at 100 Mbit/s", "microseconds");
        first.add("the first second", () -> p99(Host.HERE, network, 0));
        first.add("the first second, with no rehearsal", () -> p99(COLD, network, 0));
        first.add("the eleventh second", () -> p99(Host.HERE, network, 10));
        first.run();
        return List.of(new Figure("ready", ready.median(), "s", false, 2));
    }

    private static double p99(Host host, Path network, int skipSeconds) throws IOException, InterruptedException {
        try (Child _ = Benchmarks.ready(host, network)) {
            return ShapingBenchmark.probe(Host.HERE, ShapingBenchmark.PORT, 1, skipSeconds)
                    .p99Micros();
        }
    }
}
