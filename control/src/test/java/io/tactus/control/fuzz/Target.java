package io.tactus.control.fuzz;

import java.io.IOException;
import java.util.List;

/** A parser, and what lies behind it. Whatever the input, it must refuse in its own way or take it, and soon. */
interface Target {
    /** Good inputs to start from. */
    List<byte[]> seeds() throws IOException;

    /** Says whether the input was taken. */
    boolean feed(byte[] input) throws IOException;

    static Target named(String name) throws IOException {
        return switch (name) {
            case "packets" -> new NodeTarget(NodeTarget.Way.PORTS);
            case "headers" -> new NodeTarget(NodeTarget.Way.HEADERS);
            case "hellos" -> new NodeTarget(NodeTarget.Way.HELLOS);
            case "traces" -> new TextTargets.Traces();
            case "units" -> new TextTargets.Quantities();
            case "networks" -> new TextTargets.Networks();
            case "bodies" -> new TextTargets.Bodies();
            default -> throw new IllegalArgumentException("no target named " + name);
        };
    }
}
