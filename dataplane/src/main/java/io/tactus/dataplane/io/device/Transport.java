package io.tactus.dataplane.io.device;

import io.netty.channel.IoHandlerFactory;
import java.io.IOException;
import java.net.InetSocketAddress;

/** One loop's way to the operating system. Its devices share buffers, so they are all confined to that loop. */
public interface Transport {
    /** The size that each socket asks for, each way. */
    int SOCKET_BUFFER_BYTES = Integer.getInteger("tactus.socketBuffer", 4 << 20);

    /** The highest number that Linux gives a processor. */
    int MAX_CPU = 8191;

    /** Says which path this is, for the start-up log. */
    String description();

    IoHandlerFactory ioHandlers();

    /** Called once on the loop's thread, before anything else. */
    void prepareThread();

    /** Keeps the calling thread on one processor. */
    void pin(int cpu) throws IOException;

    UdpDevice bind(InetSocketAddress local) throws IOException;

    /** Binds, or says what to do about it. */
    default UdpDevice bindOrExplain(InetSocketAddress local) throws IOException {
        if (local.isUnresolved()) {
            throw new IOException("cannot find the host " + local.getHostString());
        }
        try {
            return bind(local);
        } catch (IOException e) {
            String cause = String.valueOf(e.getMessage());
            String cure = cause.contains("in use")
                    ? "Stop the program that has it, or choose another port"
                    : "Use an address of this host and a port from 1024 up, and run other hosts' nodes there with --node";
            throw new IOException("cannot bind " + Addresses.text(local) + ": " + cause + ". " + cure, e);
        }
    }

    UdpDevice connect(InetSocketAddress remote) throws IOException;

    /** Creates a TUN device with its addresses and routes, all of which vanish when it is closed. */
    Device openTun(TunSettings settings) throws IOException;

    /** What acts as a TUN device, but has a peer's datagrams for its frames. */
    Device openStandIn(InetSocketAddress local, InetSocketAddress peer) throws IOException;

    Device openRaw(String name) throws IOException;

    /** The smallest receive buffer that the host has granted so far. */
    int grantedBufferBytes();
}
