package io.tactus.control.lab;

import static java.util.stream.Collectors.joining;

import io.tactus.control.network.Units;
import io.tactus.control.report.Json;
import io.tactus.control.report.ResultTables;
import io.tactus.control.report.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The reports of a lab's nodes, as one. A flow starts at one node and ends at one, so its figures only need gathering. */
public record LabReport(ObjectNode json) {
    private static final List<String> COUNTS =
            List.of("sent", "delivered", "delivered_bytes", "dropped", "late", "excess", "oversize");
    private static final List<String> DELAYS = List.of("p50_ns", "p99_ns", "max_ns");

    /** A node that was killed has left no report, and is left out. Flows that are not in the order come last. */
    static LabReport of(List<Path> files, List<String> order) {
        List<JsonNode> reports =
                files.stream().flatMap(file -> read(file).stream()).toList();
        ObjectNode root = Json.object();
        ArrayNode flows = root.putArray("flows");
        Map<String, List<JsonNode>> views = new LinkedHashMap<>();
        order.forEach(name -> views.put(name, new ArrayList<>()));
        reports.forEach(report -> report.path("flows")
                .forEach(flow -> views.computeIfAbsent(flow.path("name").asString(), _ -> new ArrayList<>())
                        .add(flow)));
        views.values().removeIf(List::isEmpty);
        for (List<JsonNode> own : views.values()) {
            ObjectNode flow = gather(own);
            if (reports.size() == files.size()) {
                flow.put(
                        "dropped",
                        flow.path("sent").asLong() - flow.path("delivered").asLong());
            }
            flows.add(flow);
        }
        for (String key : List.of("nodes", "crosspoints")) {
            reports.stream().flatMap(report -> report.path(key).valueStream()).forEachOrdered(root.putArray(key)::add);
        }
        return new LabReport(root);
    }

    private static Optional<JsonNode> read(Path file) {
        try {
            return Optional.of(new JsonMapper().readTree(Files.readString(file)))
                    .filter(report -> report.has("nodes"));
        } catch (IOException | JacksonException _) {
            return Optional.empty();
        }
    }

    private static ObjectNode gather(List<JsonNode> views) {
        ObjectNode flow = (ObjectNode) views.getFirst().deepCopy();
        COUNTS.forEach(key -> flow.put(
                key, views.stream().mapToLong(view -> view.path(key).asLong(0)).sum()));
        DELAYS.forEach(key -> views.stream()
                .map(view -> view.path(key))
                .filter(JsonNode::isNumber)
                .forEach(delay -> flow.set(key, delay)));
        return flow;
    }

    public String text() {
        Table flows = new Table(1, "flow", "sent", "delivered", "dropped", "late", "p50", "p99", "max", "promise");
        boolean unproved = false;
        for (JsonNode flow : json.path("flows")) {
            boolean bounded = flow.path("bound_ns").isNumber();
            String mark = bounded && !flow.path("bound_proved").asBoolean() ? "*" : "";
            unproved |= !mark.isEmpty();
            flows.add(
                    flow.path("name").asString(),
                    flow.path("sent"),
                    flow.path("delivered"),
                    flow.path("dropped"),
                    bounded ? flow.path("late") : ResultTables.NONE,
                    time(flow.path("p50_ns")),
                    time(flow.path("p99_ns")),
                    time(flow.path("max_ns")),
                    bounded
                            ? Units.showTime(flow.path("bound_ns").asLong()
                                            + flow.path("allowance_ns").asLong())
                                    + mark
                            : ResultTables.NONE);
        }
        Table drops = new Table(2, "node", "dropped as", "packets");
        json.path("nodes")
                .forEach(node -> node.path("drops")
                        .forEachEntry(
                                (reason, count) -> drops.add(node.path("name").asString(), reason, count)));
        return Stream.of(flows, drops)
                        .filter(table -> !table.rows().isEmpty())
                        .map(Table::text)
                        .collect(joining("\n"))
                + (unproved ? "\n" + ResultTables.UNPROVED + "\n" : "");
    }

    private static String time(JsonNode nanos) {
        return nanos.isNumber() ? Units.showTime(nanos.asLong()) : ResultTables.NONE;
    }
}
