package io.tactus.control.network.file;

import io.tactus.control.network.PortRef;
import java.util.LinkedHashMap;
import java.util.Map;

/** The names of a file's nodes and ports, which are known before anything that refers to them is read. */
final class Names {
    private final Map<String, Integer> nodes = new LinkedHashMap<>();
    private final Map<String, PortRef> ports = new LinkedHashMap<>();
    private final Problems problems;

    Names(Section nodeSection) {
        problems = nodeSection.self().problems();
        nodeSection.members().forEach((node, member) -> {
            int index = nodes.size();
            nodes.put(node, index);
            Yaml.Member portsKey =
                    member.value() instanceof Yaml.Mapping keys ? keys.members().get("ports") : null;
            if (portsKey != null && portsKey.value() instanceof Yaml.Mapping named) {
                int port = 0;
                for (String name : named.members().keySet()) {
                    ports.put(node + "." + name, new PortRef(index, port++));
                }
            }
        });
    }

    int node(String name) {
        return find(nodes, name, "is not a node");
    }

    PortRef port(String name) {
        return find(ports, name, nodes.containsKey(name) ? "is a node, and NODE.PORT is needed" : "is not a port");
    }

    private <T> T find(Map<String, T> known, String name, String complaint) {
        T found = known.get(name);
        if (found == null) {
            throw new IllegalArgumentException(complaint + problems.suggest(name, known.keySet()));
        }
        return found;
    }
}
