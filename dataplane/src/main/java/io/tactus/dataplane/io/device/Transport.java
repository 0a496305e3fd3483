package io.tactus.dataplane.io.device;

import io.netty.channel.IoHandlerFactory;
import java.io.IOException;
import java.net.InetSocketAddress;

/** One loop's way to the operating system. Its devices share buffers, so they are all confined to that loop. */
public interface Transport {
    /** The size that each socket asks for, each way. */
    int SOCKET_BUFFER_BYTES = Integer.getInteger("tactus.socketBuffer", 4 << 20);

    /** Says which path this is, for the start-up log. */
    String description();

    IoHandlerFactory ioHandlers();

    /** Called once on the loop's thread, before anything else. */
    void prepareThread();

    UdpDevice bind(InetSocketAddress local) throws IOException;

    UdpDevice connect(InetSocketAddress remote) throws IOException;

    /** Creates a TUN device with its addresses and routes, all of which vanish when it is closed. */
    Device openTun(TunSettings settings) throws IOException;

    Device openRaw(String name) throws IOException;

    /** The smallest receive buffer that the host has granted so far. */
    int grantedBufferBytes();
}
