package io.tactus.control.lab;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.tactus.control.network.Hop;
import io.tactus.control.network.Network;
import io.tactus.control.network.PortSpec;
import io.tactus.control.network.Topology;
import io.tactus.control.run.Wiring;
import io.tactus.dataplane.io.device.Addresses;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/**
 * What a lab is made of. It is written before anything is made, and every later command goes by it, so the network file
 * can change or vanish while the lab is up.
 *
 * @param name the network's name
 * @param file the full path of its file
 * @param nodes in the file's order
 * @param wires likewise; wire i is the device {@code link}i at both ends
 */
public record Manifest(String name, String file, List<Host> nodes, List<Wire> wires) {
    /** A node's namespace, and what its ports are there. */
    public record Host(String name, String namespace, List<String> ports) {}

    /** A veth pair between two nodes, and the address at each end. */
    public record Wire(List<Integer> ends, List<String> addresses, int mtuBytes) {}

    static Manifest of(Network network, Path file) {
        Topology topology = network.topology();
        String name = requireNonNullElse(network.name(), file.toString());
        List<String> slugs = Slugs.ofNodes(topology);
        List<Host> hosts = IntStream.range(0, slugs.size())
                .mapToObj(node -> new Host(
                        topology.nodes().get(node).name(),
                        "tactus-" + id(name) + "-" + slugs.get(node),
                        topology.nodes().get(node).ports().stream()
                                .map(Manifest::describe)
                                .toList()))
                .toList();
        List<Wire> wires = topology.links().stream()
                .map(link -> {
                    Hop first = topology.link(
                                    link.ends().getFirst(), link.ends().getLast())
                            .orElseThrow();
                    return new Wire(
                            link.ends(),
                            Stream.of(first, topology.reverse(first))
                                    .map(end ->
                                            Wiring.LAB.address(topology, end).host())
                                    .toList(),
                            link.mtuBytes());
                })
                .toList();
        return new Manifest(name, file.toString(), hosts, wires);
    }

    /** Something readable from the name, and a hash of all of it. */
    static String id(String name) {
        CRC32 hash = new CRC32();
        hash.update(name.getBytes(UTF_8));
        return Slugs.of(name.replaceAll(".*/|\\.\\w+$", "")) + "-"
                + HexFormat.of().toHexDigits((int) hash.getValue());
    }

    private static String describe(PortSpec port) {
        return port.name() + ": "
                + switch (port.attachment()) {
                    case PortSpec.Tun tun ->
                        tun.addresses().stream()
                                .map(Addresses::text)
                                .collect(joining(" ", "tun ", ""))
                                .strip();
                    case PortSpec.Listener listener -> "listens on " + listener.listen();
                    case PortSpec.Target target -> "sends to " + target.target();
                };
    }

    /** The index of a node, or −1. */
    public int indexOf(String node) {
        return nodes.stream().map(Host::name).toList().indexOf(node);
    }

    /** The index of the wire between two nodes, or −1. */
    public int wireBetween(int one, int other) {
        return IntStream.range(0, wires.size())
                .filter(i -> one != other && wires.get(i).ends.containsAll(List.of(one, other)))
                .findFirst()
                .orElse(-1);
    }
}
