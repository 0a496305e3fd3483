package io.tactus.benchmarks;

import io.tactus.testbed.Host;
import io.tactus.testbed.Namespaces;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The benchmark command. Exit status 1 means that a target was missed. */
public final class Benchmarks {
    static final int ROUNDS = 3;
    static final int SECONDS = 5;

    private Benchmarks() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        List<String> all = List.of("proxy", "tunnel", "fabric", "lab", "best-effort", "broker", "failover", "watch");
        List<String> wanted = args.length == 0 ? all : List.of(args);
        if (!all.containsAll(wanted)) {
            System.err.println("usage: benchmarks/run [" + String.join("] [", all) + "]");
            System.exit(2);
        } else if (!List.of("proxy", "fabric", "broker").containsAll(wanted) && !Namespaces.isPossible()) {
            System.err.println("All but proxy, fabric and broker need root, for their network namespaces.");
            System.exit(2);
        }
        boolean met = true;
        for (String name : wanted) {
            List<? extends Outcome> outcomes = switch (name) {
                case "proxy" -> List.of(ProxyBenchmark.run());
                case "tunnel" -> List.of(TunnelBenchmark.run());
                case "best-effort" -> BestEffortBenchmark.run();
                case "broker" -> BrokerBenchmark.run();
                case "failover" -> FailoverBenchmark.run();
                case "watch" -> WatchBenchmark.run();
                case "lab" -> LabBenchmark.run();
                // As many flows in all, and then as many for each pair.
                default -> List.of(FabricBenchmark.run(512), FabricBenchmark.run(2));
            };
            for (Outcome outcome : outcomes) {
                met &= outcome.print();
            }
        }
        System.exit(met ? 0 : 1);
    }

    static Path file(String name) {
        return Host.root().resolve("benchmarks").resolve(name);
    }
}
