package io.tactus.control.run;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tactus.control.admission.Admission;
import io.tactus.control.admission.Plan;
import io.tactus.control.admission.Timing;
import io.tactus.control.broker.Store;
import io.tactus.control.http.Request;
import io.tactus.control.http.Response;
import io.tactus.control.http.Route;
import io.tactus.control.network.file.NetworkFile;
import io.tactus.control.report.Json;
import io.tactus.control.report.Results;
import io.tactus.control.watch.Sample;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** The built-in network. Its page can switch the flood and the cores' scheduler, which starts the nodes afresh behind the same address. */
public final class Demo implements Run {
    private static final List<String> SCHEDULERS = List.of("bcsq", "csvc", "vista", "bsfq", "wfq", "drr", "fifo");
    private static final String FLOOD =
            "  - {from: west.lan, to: east.lan, type: poisson, rate: 30mbit, size: 200b-1400b}\n";

    private record Setting(boolean flood, String scheduler) {}

    private final CompletableFuture<Throwable> failure = new CompletableFuture<>();
    private final Consumer<Sample> log;
    private final BrokerService service;
    private volatile Setting setting = new Setting(true, SCHEDULERS.getFirst());
    private NetworkRun run;
    private boolean finished;

    public Demo(Consumer<Sample> log) throws IOException {
        this.log = log;
        Plan plan = plan(setting);
        Rehearsal.run(plan.network(), nodesOf(plan), null);
        // The switches touch nothing but this demo, so whoever may see the page may use them.
        service = new BrokerService(
                plan,
                Store.inMemory(),
                new BrokerService.Listening(null, null, null),
                new BrokerService.Extras(
                        List.of(Route.of("PUT", "/dashboard/demo", Route.Needs.READER, this::change)),
                        this::json,
                        _ -> {}));
        run = runOf(plan);
    }

    private static Plan plan(Setting setting) throws IOException {
        try (InputStream in = requireNonNull(Demo.class.getResourceAsStream("demo.yaml"))) {
            String text = new String(in.readAllBytes(), UTF_8).replace("bcsq", setting.scheduler)
                    + (setting.flood ? FLOOD : "");
            return Admission.plan(NetworkFile.parse("demo.yaml", text), Timing.LIVE);
        }
    }

    private static List<Integer> nodesOf(Plan plan) {
        return IntStream.range(0, plan.network().topology().nodes().size())
                .boxed()
                .toList();
    }

    private NetworkRun runOf(Plan plan) {
        NetworkRun next = new NetworkRun(
                new LiveNetwork(plan, nodesOf(plan), Wiring.FILE, null), service.lent(), null, () -> true, log);
        var _ = next.failure().thenAccept(failure::complete);
        return next;
    }

    private JsonNode json() {
        ObjectNode json = Json.object().put("flood", setting.flood).put("scheduler", setting.scheduler);
        SCHEDULERS.forEach(json.putArray("schedulers")::add);
        return json;
    }

    private synchronized Response change(Request request) throws IOException {
        String flood = request.query().getOrDefault("flood", "");
        Setting wanted = new Setting(flood.equals("true"), request.query().getOrDefault("scheduler", ""));
        if (!flood.matches("true|false") || !SCHEDULERS.contains(wanted.scheduler)) {
            return Response.error(400, "flood is true or false, and scheduler one of " + String.join(", ", SCHEDULERS));
        } else if (!finished && !wanted.equals(setting)) {
            run.finish();
            run.close();
            Plan plan = plan(wanted);
            service.restart(plan);
            setting = wanted;
            run = runOf(plan);
            run.open();
            run.supervise();
        }
        return Response.json(200, json());
    }

    /** Once it is open. */
    public String url() {
        return service.url();
    }

    @Override
    public synchronized List<String> open() throws IOException {
        List<String> names = run.open();
        service.open();
        return names;
    }

    @Override
    public synchronized void supervise() throws IOException {
        run.supervise();
    }

    @Override
    public CompletableFuture<Throwable> failure() {
        return failure;
    }

    @Override
    public synchronized Results results() throws IOException {
        return run.results();
    }

    @Override
    public synchronized Results finish() throws IOException {
        finished = true;
        return run.finish();
    }

    @Override
    public synchronized void close() throws IOException {
        try (service) {
            run.close();
        }
    }
}
