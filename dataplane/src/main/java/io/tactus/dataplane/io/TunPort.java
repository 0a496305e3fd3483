package io.tactus.dataplane.io;

import io.tactus.dataplane.io.device.Addresses;
import io.tactus.dataplane.io.device.TunSettings;
import io.tactus.dataplane.node.Ingress;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.stats.Ledger;
import java.io.IOException;
import java.util.stream.Collectors;

/** A port that exchanges IP packets with the host. */
final class TunPort implements Port {
    private final DeviceChannel channel;
    private final TunSettings settings;

    TunPort(PacketLoop loop, TunSettings settings, Ingress ingress, Ledger ledger) throws IOException {
        this.settings = settings;
        channel = loop.register(loop.transport().openTun(settings), ledger, (batch, nowNanos) -> {
            for (int i = 0; i < batch.size(); i++) {
                ingress.acceptIp(batch.get(i), nowNanos);
            }
        });
    }

    @Override
    public void send(PacketBatch batch) {
        channel.send(batch);
    }

    @Override
    public String description() {
        return settings.addresses().stream().map(Addresses::text).collect(Collectors.joining(" ", "tun ", ""))
                + ", mtu " + settings.mtuBytes();
    }

    @Override
    public void close() {
        channel.closeNow();
    }
}
