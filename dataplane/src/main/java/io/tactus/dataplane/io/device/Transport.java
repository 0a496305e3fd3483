package io.tactus.dataplane.io.device;

import io.netty.channel.IoHandlerFactory;
import java.io.IOException;
import java.net.InetSocketAddress;

/** One loop's way to the operating system. Its devices share buffers, so they are all confined to that loop. */
public interface Transport {
    /** Says which path this is, for the start-up log. */
    String description();

    IoHandlerFactory ioHandlers();

    /** Called once on the loop's thread, before anything else. */
    void prepareThread();

    UdpDevice bind(InetSocketAddress local) throws IOException;

    UdpDevice connect(InetSocketAddress remote) throws IOException;

    /** Creates a TUN device with its addresses and routes, all of which vanish when it is closed. */
    Device openTun(TunSettings settings) throws IOException;
}
