package io.tactus.control.cli;

import io.netty.handler.ssl.SslContext;
import io.tactus.control.access.Tls;
import io.tactus.control.access.UserFolders;
import io.tactus.control.admission.Plan;
import io.tactus.control.broker.Store;
import io.tactus.control.network.HostPort;
import io.tactus.control.run.BrokerService;
import io.tactus.control.watch.Sample;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a process that runs a broker. */
final class BrokerOptions {
    @Option(
            names = "--state",
            paramLabel = "DIR",
            description =
                    "Where reservations are stored. By default, a folder for this network in ~/.local/state/tactus.")
    private @Nullable Path state;

    @Option(
            names = "--tls-cert",
            paramLabel = "PEM",
            description = "Serve the control address with TLS, and this certificate chain.")
    private @Nullable Path certificate;

    @Option(names = "--tls-key", paramLabel = "PEM", description = "The certificate's key.")
    private @Nullable Path key;

    /** Prepares a broker, which SIGHUP makes read the file again. */
    BrokerService create(
            Plan plan,
            Path file,
            @Nullable HostPort address,
            @Nullable Path nodeSocket,
            Consumer<Sample> remoteSamples,
            Output output)
            throws IOException {
        if ((certificate == null) != (key == null)) {
            throw output.badUsage("--tls-cert and --tls-key go together");
        }
        SslContext tls = certificate == null || key == null ? null : Tls.server(certificate, key);
        Store store = Store.open(
                state != null
                        ? state
                        : UserFolders.state().resolve(plan.network().id()));
        BrokerService service = new BrokerService(
                plan,
                store,
                new BrokerService.Listening(address, tls, nodeSocket),
                new BrokerService.Extras(List.of(), () -> null, remoteSamples));
        Hangup.on(() -> service.reload(file));
        return service;
    }
}
