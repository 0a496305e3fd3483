package io.tactus.control.cli;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tactus.control.admission.Plan;
import io.tactus.control.admission.Timing;
import io.tactus.control.network.Hop;
import io.tactus.control.network.Network;
import io.tactus.control.network.NodeSpec;
import io.tactus.control.network.PortSpec;
import io.tactus.control.network.Topology;
import io.tactus.control.network.file.BadFileException;
import io.tactus.control.network.file.NetworkFile;
import io.tactus.dataplane.schedule.Discipline;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "run", description = "Run a network's nodes on real sockets, and print each flow's results at the end.")
@SuppressWarnings("NullAway.Init") // Set by picocli.
final class RunCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE", description = "The network file.")
    private Path file;

    @Option(names = "--node", paramLabel = "N", description = "Run only this node. May be repeated.")
    private final List<String> names = new ArrayList<>();

    @Option(names = "--no-traffic", description = "Leave the file's sources off.")
    private boolean noTraffic;

    @Mixin
    private LiveRun run;

    @Mixin
    private Output output;

    @Override
    public Integer call() throws IOException {
        Network network = NetworkFile.read(file);
        List<Integer> nodes = select(network.topology());
        refuseSimulatedOnly(network.topology());
        Plan plan = output.plan(network, Timing.LIVE);
        if (output.reportRefusals(plan)) {
            return Tactus.FAILED;
        }
        run.execute(plan, nodes, !noTraffic, null, output);
        return 0;
    }

    private static void refuseSimulatedOnly(Topology topology) {
        String problems = topology.hops().stream()
                .map(Hop::scheduler)
                .filter(scheduler -> scheduler.discipline().has(Discipline.Trait.IDLES))
                .map(scheduler -> requireNonNull(scheduler.place())
                        .say(scheduler.discipline().label()
                                + " can idle and starve flows, so it runs only under `tactus sim`"))
                .distinct()
                .collect(joining("\n"));
        if (!problems.isEmpty()) {
            throw new BadFileException(problems);
        }
    }

    private List<Integer> select(Topology topology) {
        List<String> all = topology.nodes().stream().map(NodeSpec::name).toList();
        for (String name : names) {
            if (!all.contains(name)) {
                throw output.badUsage(file + " has no node '" + name + "'; it has " + String.join(", ", all));
            }
        }
        List<Integer> nodes = IntStream.range(0, all.size())
                .filter(node -> names.isEmpty() || names.contains(all.get(node)))
                .boxed()
                .toList();
        List<String> tuns = nodes.stream()
                .map(topology.nodes()::get)
                .flatMap(node -> node.ports().stream()
                        .filter(port -> port.attachment() instanceof PortSpec.Tun)
                        .map(port -> node.name() + "." + port.name()))
                .toList();
        if (tuns.size() > 1) {
            throw new BadFileException(file + ": " + tuns.get(0) + " and " + tuns.get(1)
                    + " are both tun ports, and on one host the kernel would pass"
                    + " packets between them directly. Give each its own node, and run that with --node in a network namespace,"
                    + " container or host of its own; or use proxy ports");
        }
        return nodes;
    }
}
