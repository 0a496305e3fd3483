package io.tactus.control.network;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that a network file says.
 *
 * @param file the file's name, as messages give it
 * @param name its name, if the file gives one
 * @param overheadBytes added to each packet's length wherever a rate is charged
 * @param topology the nodes, ports and links
 * @param flows in the file's order; a flow's index is its number on the wire
 * @param traffic the built-in sources
 * @param warnings what is allowed, but is probably not what was meant
 */
public record Network(
        String file,
        @Nullable String name,
        int overheadBytes,
        Topology topology,
        List<FlowSpec> flows,
        List<SourceSpec> traffic,
        List<String> warnings) {}
