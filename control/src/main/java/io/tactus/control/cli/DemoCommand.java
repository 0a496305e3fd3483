package io.tactus.control.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tactus.control.admission.Plan;
import io.tactus.control.admission.Timing;
import io.tactus.control.broker.Store;
import io.tactus.control.network.Network;
import io.tactus.control.network.file.NetworkFile;
import io.tactus.control.run.BrokerService;
import io.tactus.control.run.LiveNetwork;
import io.tactus.control.run.Wiring;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "demo", description = "Run a built-in network on loopback sockets: voice and video beside a flood.")
@SuppressWarnings("NullAway.Init") // Set by picocli.
final class DemoCommand implements Callable<Integer> {
    @Mixin
    private LiveRun run;

    @Mixin
    private Output output;

    @Override
    public Integer call() throws IOException {
        Network network;
        try (InputStream in = requireNonNull(DemoCommand.class.getResourceAsStream("demo.yaml"))) {
            network = NetworkFile.parse("demo.yaml", new String(in.readAllBytes(), UTF_8));
        }
        output.err()
                .println(
                        "Voice and video cross west > core1 > core2 > east, while best effort floods the core. Ctrl-C stops.");
        List<Integer> nodes =
                IntStream.range(0, network.topology().nodes().size()).boxed().toList();
        Plan plan = output.plan(network, Timing.LIVE);
        LiveNetwork.rehearse(plan, nodes);
        run.execute(
                new LiveNetwork(plan, nodes, Wiring.FILE),
                new BrokerService(plan, Store.inMemory(), new BrokerService.Listening(null, null, null)),
                null,
                () -> true,
                new LiveTable(output),
                output);
        return 0;
    }
}
