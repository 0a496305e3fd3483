package io.tactus.dataplane.io;

import static java.util.Objects.requireNonNull;

import io.netty.channel.AbstractChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelId;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.tactus.dataplane.io.device.Device;
import io.tactus.dataplane.io.device.Inbox;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.Ledger;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A Netty channel over a {@link Device}. Its messages are {@link PacketBatch}es both ways. Unlike Netty's own datagram
 * channels it allocates nothing for a packet, and it never queues: a write has ended when the flush returns.
 */
final class DeviceChannel extends AbstractChannel implements Conduit {
    private static final ChannelMetadata METADATA = new ChannelMetadata(false);
    private static final AtomicLong IDS = new AtomicLong();

    private final ChannelConfig config = new DefaultChannelConfig(this);
    private final Device device;
    private final Inbox inbox;
    private @Nullable IoRegistration registration;
    private boolean open = true;

    /** Netty's default identifier looks for a hardware address, and warns in a namespace that has none. */
    private record Id(long number) implements ChannelId {
        @Override
        public String asShortText() {
            return Long.toString(number);
        }

        @Override
        public String asLongText() {
            return asShortText();
        }

        @Override
        public int compareTo(ChannelId other) {
            return asLongText().compareTo(other.asLongText());
        }
    }

    DeviceChannel(Device device, PacketBatch batch, Ledger ledger) {
        super(null, new Id(IDS.incrementAndGet()));
        this.device = device;
        inbox = new Inbox(batch, ledger, pipeline()::fireChannelRead);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The outcome is in the packets' verdicts.
    public void send(PacketBatch batch) {
        if (open) {
            writeAndFlush(batch, voidPromise());
        } else {
            batch.fail(0, batch.size(), Verdict.SEND_FAILED);
        }
    }

    @Override
    public void countDrops() {
        if (open) {
            device.countDrops(inbox);
        }
    }

    @Override
    public void closeNow() {
        unsafe().close(voidPromise());
    }

    private void readDevice() {
        try {
            device.read(inbox);
            inbox.flush();
        } catch (IOException | RuntimeException e) {
            // An exception that reached the event loop would put it to sleep for a second.
            pipeline().fireExceptionCaught(e);
            closeNow();
        }
    }

    @Override
    protected void doRegister(ChannelPromise promise) {
        ((IoEventLoop) eventLoop()).register(device.newHandle(this::readDevice)).addListener(future -> {
            if (future.isSuccess()) {
                registration = (IoRegistration) future.getNow();
                promise.trySuccess();
            } else {
                promise.tryFailure(future.cause());
            }
        });
    }

    @Override
    protected void doBeginRead() {
        requireNonNull(registration).submit(device.readOps());
    }

    @Override
    protected void doWrite(ChannelOutboundBuffer pending) {
        for (Object batch = pending.current(); batch != null; batch = pending.current()) {
            device.write((PacketBatch) batch);
            pending.remove();
        }
    }

    @Override
    protected void doClose() throws IOException {
        open = false;
        if (registration != null) {
            registration.cancel();
        }
        device.close();
    }

    @Override
    protected AbstractUnsafe newUnsafe() {
        return new AbstractUnsafe() {
            @Override
            public void connect(SocketAddress remote, SocketAddress local, ChannelPromise promise) {
                promise.tryFailure(new UnsupportedOperationException("a device comes connected"));
            }
        };
    }

    @Override
    protected void doBind(SocketAddress local) {
        throw new UnsupportedOperationException("a device comes bound");
    }

    @Override
    protected void doDisconnect() throws IOException {
        doClose();
    }

    @Override
    protected boolean isCompatible(EventLoop loop) {
        return loop instanceof IoEventLoop;
    }

    @Override
    protected @Nullable SocketAddress localAddress0() {
        return null;
    }

    @Override
    protected @Nullable SocketAddress remoteAddress0() {
        return null;
    }

    @Override
    public ChannelConfig config() {
        return config;
    }

    @Override
    public boolean isOpen() {
        return open;
    }

    @Override
    public boolean isActive() {
        return open;
    }

    @Override
    public ChannelMetadata metadata() {
        return METADATA;
    }
}
