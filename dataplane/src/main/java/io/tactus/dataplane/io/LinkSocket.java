package io.tactus.dataplane.io;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.io.device.Addresses;
import io.tactus.dataplane.io.device.UdpDevice;
import io.tactus.dataplane.node.LinkInput;
import io.tactus.dataplane.node.Outlet;
import io.tactus.dataplane.packet.Endpoint;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.Ledger;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The UDP socket at one of a node's addresses. All its links there share it, told apart by the peer's address. */
final class LinkSocket {
    private final Map<Endpoint, LinkInput> inputs = new HashMap<>();
    private final Ledger ledger;
    private final UdpDevice socket;
    private @Nullable DeviceChannel channel;

    LinkSocket(PacketLoop loop, InetSocketAddress address, Ledger ledger) throws IOException {
        this.ledger = ledger;
        socket = loop.bind(address);
    }

    /** Starts to read. Before its links are joined, it would take their peers for strangers. */
    void start(PacketLoop loop) throws IOException {
        channel = loop.register(socket, ledger, this::receive);
    }

    InetSocketAddress localAddress() throws IOException {
        return socket.localAddress();
    }

    /** Joins a link to its peer, and returns the way to send there. */
    Outlet connect(InetSocketAddress address, LinkInput input) {
        Endpoint peer = Addresses.toEndpoint(address);
        inputs.values().remove(input);
        inputs.put(peer, input);
        return batch -> {
            batch.peer().set(peer);
            requireNonNull(channel).send(batch);
        };
    }

    private void receive(PacketBatch batch, long nowNanos) {
        LinkInput input = inputs.get(batch.peer());
        for (int i = 0; i < batch.size(); i++) {
            if (input == null) {
                ledger.reject(batch.get(i), Verdict.STRANGER);
            } else {
                input.accept(batch.get(i), nowNanos);
            }
        }
    }

    void close() {
        requireNonNull(channel).closeNow();
    }
}
