package io.tactus.dataplane.io;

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

/** The UDP socket at one of a node's addresses. All its links there share it, told apart by the peer's address. */
final class LinkSocket {
    private final Map<Endpoint, LinkInput> inputs = new HashMap<>();
    private final Ledger ledger;
    private final DeviceChannel channel;
    private final InetSocketAddress local;

    LinkSocket(PacketLoop loop, InetSocketAddress address, Ledger ledger) throws IOException {
        this.ledger = ledger;
        UdpDevice socket = loop.bind(address);
        local = socket.localAddress();
        channel = loop.register(socket, ledger, this::receive);
    }

    InetSocketAddress localAddress() {
        return local;
    }

    /** Joins a link to its peer, and returns the way to send there. */
    Outlet connect(InetSocketAddress address, LinkInput input) {
        Endpoint peer = Addresses.toEndpoint(address);
        inputs.values().remove(input);
        inputs.put(peer, input);
        return batch -> {
            batch.peer().set(peer);
            channel.send(batch);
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
        channel.closeNow();
    }
}
