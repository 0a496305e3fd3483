package io.tactus.benchmarks;

import static io.tactus.benchmarks.Benchmarks.SECONDS;

import io.tactus.testbed.Child;
import io.tactus.testbed.Host;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Datagrams through a BSFQ proxy and through a core, beside a C relay that only moves them. */
final class ProxyBenchmark {
    private static final int RELAY_PORT = 17_003;
    private static final int SOURCES = 256;
    private static final Host NO_OFFLOADS = new Host(List.of("env", "TACTUS_JAVA_OPTS=-Dtactus.udpOffloads=false"));

    private ProxyBenchmark() {}

    static List<Figure> run() throws IOException, InterruptedException {
        List<Figure> figures = new ArrayList<>(run(64));
        figures.addAll(run(1400));
        return figures;
    }

    private static List<Figure> run(int bytes) throws IOException, InterruptedException {
        try (RunningProxy one = new RunningProxy();
                RunningProxy many = new RunningProxy(Host.HERE, "scheduler: bsfq", SOURCES);
                RunningProxy bare = new RunningProxy(NO_OFFLOADS, "scheduler: bsfq", 1);
                RunningProxy threaded = new RunningProxy(Host.HERE, "scheduler: bsfq, threads: 2", 1);
                Child _ = Benchmarks.ready(Host.HERE, Benchmarks.file("networks/core.yaml"), "--node", "core")) {
            Contest contest = new Contest(bytes + "-byte datagrams", "million packets/s");
            Contest.Entry proxy = contest.addWarm("proxy", () -> one.millionsPerSecond(bytes, SECONDS));
            Contest.Entry offload = contest.add("udp_relay offload", () -> relay("offload", bytes, 1));
            Contest.Entry core = contest.addWarm("core", () -> core(bytes));
            contest.addWarm("proxy, threads: 2", () -> threaded.millionsPerSecond(bytes, SECONDS));
            Contest.Entry flows = contest.addWarm("proxy, 256 flows", () -> many.millionsPerSecond(bytes, SECONDS));
            Contest.Entry sources =
                    contest.add("udp_relay offload, 256 sources", () -> relay("offload", bytes, SOURCES));
            Contest.Entry off = contest.addWarm("proxy, offloads off", () -> bare.millionsPerSecond(bytes, SECONDS));
            Contest.Entry plain = contest.add("udp_relay plain", () -> relay("plain", bytes, 1));
            contest.run();
            return Stream.of(
                            proxy.over(offload, 0.5),
                            flows.over(sources, 0.35),
                            off.over(plain, 0.85),
                            core.over(proxy, 1))
                    .map(figure -> figure.of(bytes + " bytes"))
                    .toList();
        }
    }

    private static double relay(String mode, int bytes, int sources) throws IOException, InterruptedException {
        try (Child _ = Host.HERE.start(
                Benchmarks.file("target/udp_relay"), RELAY_PORT, RunningProxy.SINK_PORT, SECONDS + 5, mode)) {
            Thread.sleep(100);
            return RunningProxy.load(RELAY_PORT, bytes, sources, SECONDS);
        }
    }

    static double core(int bytes) throws IOException, InterruptedException {
        return Double.parseDouble(
                        Host.HERE.run(Benchmarks.file("target/link_load"), 17_012, 17_011, 17_013, SECONDS, bytes))
                / 1e6;
    }
}
