package io.tactus.benchmarks;

import io.tactus.testbed.RunningLab;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.JsonNode;

/** A ping beside 32 TCP streams, all best effort, through a core at 100 Mbit/s: with flow queues, and under {@code fifo}. */
final class BestEffortBenchmark {
    private record Result(double megabits, double pingMillis) {}

    private BestEffortBenchmark() {}

    static List<Figure> run() throws IOException, InterruptedException {
        Result fifo = run("fifo");
        Result ours = run("bcsq");
        System.out.printf(
                Locale.ROOT,
                "32 TCP streams and a ping; under fifo, %.2f Mbit/s and a p99 of %.2f ms%n",
                fifo.megabits,
                fifo.pingMillis);
        return List.of(
                new Figure(
                        "the ping's p99, against a third of fifo's", ours.pingMillis, "ms", false, fifo.pingMillis / 3),
                new Figure("TCP, against 97% of fifo's", ours.megabits, "Mbit/s", true, 0.97 * fifo.megabits));
    }

    private static Result run(String scheduler) throws IOException, InterruptedException {
        String network = Files.readString(Benchmarks.file("networks/best-effort.yaml"))
                .replace("scheduler: bcsq", "scheduler: " + scheduler);
        try (RunningLab lab = new RunningLab(Files.writeString(Benchmarks.file("target/best-effort.yaml"), network))) {
            CompletableFuture<JsonNode> tcp =
                    LabBenchmark.load(lab, "--parallel", 32, "--time", 20, "--congestion", "cubic");
            double pingMillis = Figure.p99OfPing(lab.host("west").run("ping", "-i", 0.01, "-w", 12, LabBenchmark.EAST));
            return new Result(
                    tcp.join().requiredAt("/sum_received/bits_per_second").asDouble() / 1e6, pingMillis);
        }
    }
}
