package io.tactus.dataplane.io.device;

import java.io.IOException;
import java.net.InetSocketAddress;

/** A UDP socket. Unless it is connected, a batch goes to the batch's peer. */
public interface UdpDevice extends Device {
    InetSocketAddress localAddress() throws IOException;
}
