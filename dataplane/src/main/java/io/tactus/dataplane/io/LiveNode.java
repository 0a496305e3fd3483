package io.tactus.dataplane.io;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.node.Ingress;
import io.tactus.dataplane.node.Node;
import io.tactus.dataplane.node.NodeConfig;
import io.tactus.dataplane.node.Outlet;
import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.PacketObserver;
import io.tactus.dataplane.vtrs.Neighbour;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;

/** A node on a packet loop, with its sockets and devices. Its methods may be called from any other thread. */
public final class LiveNode {
    private static final Outlet UNCONNECTED = batch -> batch.fail(0, batch.size(), Verdict.LINK_DOWN);

    private final PacketLoop loop;
    private final Node node;
    private final Outlet[] outlets;
    private final List<Port> ports = new ArrayList<>();
    private final Map<InetSocketAddress, LinkSocket> sockets = new HashMap<>();
    private final Map<Integer, LinkSocket> socketOfEgress = new HashMap<>();
    private Duty sources = _ -> Duty.IDLE;

    /** Builds a node with nothing open yet. */
    public LiveNode(PacketLoop loop, NodeConfig config) {
        this.loop = loop;
        Outlet[] table = new Outlet[config.egresses().size()];
        Arrays.fill(table, UNCONNECTED);
        outlets = table;
        long incarnation = ThreadLocalRandom.current().nextLong() | 1;
        long nowNanos = PacketLoop.nowNanos();
        node = new Node(
                config,
                egress -> batch -> table[egress].send(batch),
                () -> new Neighbour(config.topology(), config.flowsHash(), incarnation, nowNanos),
                PacketObserver.NONE,
                nowNanos);
    }

    /** Opens a port, and says where it is. */
    public String openPort(int index, PortBinding binding) throws IOException {
        return loop.call(() -> {
            Ingress ingress = node.port(index);
            Port port = switch (binding) {
                case PortBinding.Listen listen -> new ProxyListener(loop, listen, ingress, node.ledger());
                case PortBinding.Target(var target) -> new ProxyTarget(loop, target, ingress, node.ledger());
                case PortBinding.Device(var settings) -> new TunPort(loop, settings, ingress, node.ledger());
            };
            ports.add(port);
            outlets[index] = port;
            return port.description();
        });
    }

    /** Opens this end of a link, and returns the address that it got. */
    public InetSocketAddress openLink(int egress, InetSocketAddress local) throws IOException {
        return loop.call(() -> {
            LinkSocket socket = sockets.get(local);
            if (socket == null) {
                socket = new LinkSocket(loop, local, node.ledger());
                sockets.put(local, socket);
            }
            socketOfEgress.put(egress, socket);
            return socket.localAddress();
        });
    }

    /** Tells an open link where its far end is now. */
    public void connectLink(int egress, InetSocketAddress peer) throws IOException {
        loop.run(() ->
                outlets[egress] = requireNonNull(socketOfEgress.get(egress)).connect(peer, node.link(egress)));
    }

    /** Starts to send, and to read its links. */
    public void start() throws IOException {
        loop.call(() -> {
            for (LinkSocket socket : sockets.values()) {
                socket.start(loop);
            }
            loop.add(nowNanos -> {
                long waitNanos = sources.run(nowNanos);
                return Math.min(waitNanos, node.run(nowNanos));
            });
            return true;
        });
    }

    /** Replaces what feeds the node from inside the process. The function runs on the node's loop. */
    public void feed(Function<Node, Duty> newSources) throws IOException {
        loop.run(() -> sources = newSources.apply(node));
    }

    /** Reads the node, on its loop. */
    public <T> T read(Function<Node, T> reader) throws IOException {
        return loop.call(() -> reader.apply(node));
    }

    /** Closes all sockets and devices, and drops what waits. The counts can still be read. */
    public void stop() throws IOException {
        loop.run(() -> {
            sources = _ -> Duty.IDLE;
            ports.forEach(Port::close);
            sockets.values().forEach(LinkSocket::close);
            node.stop(PacketLoop.nowNanos());
        });
    }
}
