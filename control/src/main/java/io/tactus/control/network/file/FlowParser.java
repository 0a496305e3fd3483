package io.tactus.control.network.file;

import io.tactus.control.network.FlowSpec;
import io.tactus.control.network.Network;
import io.tactus.control.network.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Reads one flow's keys, as a file has them under its name, for a network that is running. */
public final class FlowParser {
    private final Topology topology;
    private final int overheadBytes;
    private final Names names;

    /** A flow, and what is allowed in it but probably not meant. */
    public record Parsed(FlowSpec flow, List<String> warnings) {}

    public FlowParser(Network network) {
        topology = network.topology();
        overheadBytes = network.overheadBytes();
        names = Names.of(topology);
    }

    /** Reads JSON or YAML, or throws a {@link BadFileException} with a line for each fault. */
    public Parsed parse(String name, String keys) {
        Problems problems = new Problems("");
        Yaml flows = new Yaml.Mapping(1, Map.of(name, new Yaml.Member(1, YamlReader.read(keys, problems))));
        FlowReader reader = new FlowReader(names.reportingTo(problems), _ -> true, topology, overheadBytes);
        List<FlowSpec> read = new ArrayList<>();
        new Field(problems, "", 1, flows)
                .section()
                .forEachNamed((_, field) -> reader.read(name, field).ifPresent(read::add));
        if (problems.errorCount() > 0) {
            throw problems.failure();
        }
        return new Parsed(read.getFirst(), problems.warnings());
    }
}
