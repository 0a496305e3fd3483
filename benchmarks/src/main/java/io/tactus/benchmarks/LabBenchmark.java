package io.tactus.benchmarks;

import io.tactus.testbed.Host;
import io.tactus.testbed.Iperf;
import io.tactus.testbed.Irtt;
import io.tactus.testbed.RunningLab;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What a user of {@code tactus lab} gets: TCP's share, reserved delay beside it, and the cost of an idle node. */
final class LabBenchmark {
    private static final int SECONDS = 20;
    private static final int STEAL = 7;
    static final String EAST = "10.2.0.1";

    private LabBenchmark() {}

    static List<Figure> run() throws IOException, InterruptedException {
        Path twoSites = Host.root().resolve("examples/two-sites.yaml");
        long[] before = processorTicks();
        List<Figure> figures = new ArrayList<>(voiceBesideTcp(twoSites));
        figures.add(pingBesideTcp(Files.writeString(
                Benchmarks.file("target/no-delay.yaml"),
                Files.readString(twoSites).replace(", delay: 2ms", ""))));
        figures.addAll(idle(Host.root().resolve("examples/grid.yaml")));
        long[] after = processorTicks();
        double stolenPercent = 100.0
                * (after[STEAL] - before[STEAL])
                / (LongStream.of(after).sum() - LongStream.of(before).sum());
        System.out.printf(
                Locale.ROOT, "a lab, while the hypervisor took %.1f%% of the processors' time%n", stolenPercent);
        return figures;
    }

    private static long[] processorTicks() throws IOException {
        return Stream.of(Files.readAllLines(Path.of("/proc/stat")).getFirst().split(" +", -1))
                .skip(1)
                .limit(STEAL + 1)
                .mapToLong(Long::parseLong)
                .toArray();
    }

    /** An iperf3 test that is already running when this returns. */
    static CompletableFuture<JsonNode> load(RunningLab lab, Object... options) throws InterruptedException {
        CompletableFuture<JsonNode> end = new CompletableFuture<>();
        Thread.ofPlatform().start(() -> {
            try {
                end.complete(Iperf.run(lab.host("west"), lab.host("east"), EAST, options));
            } catch (IOException | InterruptedException e) {
                end.completeExceptionally(e);
            }
        });
        Thread.sleep(5000);
        return end;
    }

    private static List<Figure> voiceBesideTcp(Path file) throws IOException, InterruptedException {
        JsonNode voice = new JsonMapper()
                .readTree(Host.HERE.runTactus("check", file, "--json"))
                .requiredAt("/flows/0");
        try (RunningLab lab = new RunningLab(file, "--no-traffic")) {
            CompletableFuture<JsonNode> tcp = load(lab, "--time", SECONDS + 10);
            JsonNode irtt = Irtt.run(lab.host("west"), lab.host("east"), EAST, SECONDS);
            // Both ends read one clock, so irtt's one-way delay is true.
            DoubleStream delaysMillis = irtt.required("round_trips")
                    .valueStream()
                    .map(trip -> trip.at("/delay/send"))
                    .filter(JsonNode::isNumber)
                    .mapToDouble(delay -> delay.asDouble() / 1e6);
            return List.of(
                    new Figure(
                            "TCP on a link of 100 Mbit/s",
                            tcp.join()
                                            .requiredAt("/sum_received/bits_per_second")
                                            .asDouble()
                                    / 1e6,
                            "Mbit/s",
                            true,
                            92),
                    new Figure(
                            "reserved irtt packets lost beside it",
                            irtt.requiredAt("/stats/upstream_loss_percent").asDouble(),
                            "%",
                            false,
                            0),
                    new Figure(
                            "their one-way p99, against the promise",
                            Figure.p99(delaysMillis),
                            "ms",
                            false,
                            (voice.required("bound_ns").asDouble()
                                            + voice.required("allowance_ns").asDouble())
                                    / 1e6));
        }
    }

    private static Figure pingBesideTcp(Path file) throws IOException, InterruptedException {
        try (RunningLab lab = new RunningLab(file, "--no-traffic")) {
            CompletableFuture<JsonNode> tcp = load(lab, "--time", SECONDS + 10);
            String replies = lab.host("west").run("ping", "-i", 0.01, "-w", SECONDS, EAST);
            tcp.join();
            return new Figure(
                    "p99 of a reserved ping, with no emulated delay", Figure.p99OfPing(replies), "ms", false, 5);
        }
    }

    private static List<Figure> idle(Path file) throws IOException, InterruptedException {
        try (RunningLab lab = new RunningLab(file, "--no-traffic")) {
            List<ProcessHandle> nodes = new ArrayList<>();
            for (JsonNode node : lab.status().required("nodes")) {
                nodes.add(ProcessHandle.of(Long.parseLong(Host.HERE
                                .run(
                                        "ip",
                                        "netns",
                                        "pids",
                                        node.required("namespace").asString())
                                .strip()))
                        .orElseThrow());
            }
            Thread.sleep(5000);
            long[] beforeMillis =
                    nodes.stream().mapToLong(LabBenchmark::cpuMillis).toArray();
            Thread.sleep(SECONDS * 1000L);
            double percent = 0;
            double megabytes = 0;
            for (int i = 0; i < nodes.size(); i++) {
                percent = Math.max(percent, (cpuMillis(nodes.get(i)) - beforeMillis[i]) / 10.0 / SECONDS);
                String status = Files.readString(Path.of("/proc/" + nodes.get(i).pid() + "/status"));
                megabytes = Math.max(
                        megabytes, Long.parseLong(status.replaceAll("(?s).*VmRSS:\\s*(\\d+).*", "$1")) * 1024 / 1e6);
            }
            return List.of(
                    new Figure("the busiest idle node of the 3x3 grid", percent, "% of a core", false, 2),
                    new Figure("the largest, resident", megabytes, "MB", false, 128));
        }
    }

    private static long cpuMillis(ProcessHandle process) {
        return process.info().totalCpuDuration().orElseThrow().toMillis();
    }
}
