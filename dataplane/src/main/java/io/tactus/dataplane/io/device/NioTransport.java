package io.tactus.dataplane.io.device;

import io.netty.channel.IoHandlerFactory;
import io.netty.channel.nio.NioIoHandler;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;

/** The portable transport: Netty's NIO loop, one datagram to a system call, and timers good to a millisecond. */
public final class NioTransport implements Transport {

    private final ByteBuffer scratch = ByteBuffer.allocateDirect(1 << 17);
    private int grantedBytes = SOCKET_BUFFER_BYTES;

    @Override
    public String description() {
        return "portable NIO: one datagram a system call, no offloads, no TUN";
    }

    @Override
    public IoHandlerFactory ioHandlers() {
        return NioIoHandler.newFactory();
    }

    @Override
    public void prepareThread() {
        // The JDK has no say over a thread's timers.
    }

    @Override
    public void pin(int cpu) throws IOException {
        throw new IOException("`cpus` needs 64-bit Linux and Netty's native transport");
    }

    @Override
    public Device openStandIn(InetSocketAddress local, InetSocketAddress peer) throws IOException {
        throw new IOException("this transport has no devices");
    }

    @Override
    public UdpDevice bind(InetSocketAddress local) throws IOException {
        return open(local, false);
    }

    @Override
    public UdpDevice connect(InetSocketAddress remote) throws IOException {
        return open(remote, true);
    }

    @Override
    public Device openTun(TunSettings settings) throws IOException {
        throw new IOException("a tun port needs 64-bit Linux and Netty's native transport; proxy ports work anywhere");
    }

    @Override
    public Device openRaw(String name) throws IOException {
        throw new IOException("a raw port needs 64-bit Linux and Netty's native transport; proxy ports work anywhere");
    }

    @Override
    public int grantedBufferBytes() {
        return grantedBytes;
    }

    private UdpDevice open(InetSocketAddress address, boolean connect) throws IOException {
        DatagramChannel channel = DatagramChannel.open(
                address.getAddress() instanceof Inet6Address
                        ? StandardProtocolFamily.INET6
                        : StandardProtocolFamily.INET);
        try {
            channel.configureBlocking(false);
            channel.setOption(StandardSocketOptions.SO_RCVBUF, SOCKET_BUFFER_BYTES);
            channel.setOption(StandardSocketOptions.SO_SNDBUF, SOCKET_BUFFER_BYTES);
            grantedBytes = Math.min(grantedBytes, channel.getOption(StandardSocketOptions.SO_RCVBUF));
            return new NioUdp(channel.bind(connect ? null : address), connect ? address : null, scratch);
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }
}
