package io.tactus.dataplane.io.linux;

import io.tactus.codec.Ipv4Header;
import io.tactus.codec.Ipv6Header;
import io.tactus.codec.UdpHeader;
import io.tactus.dataplane.io.device.Addresses;
import io.tactus.dataplane.io.device.Inbox;
import io.tactus.dataplane.io.device.UdpDevice;
import io.tactus.dataplane.packet.Endpoint;
import io.tactus.dataplane.packet.PacketBatch;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.agrona.concurrent.UnsafeBuffer;

/** A UDP socket with receive time stamps, ECN, GRO and GSO, wherever the kernel has them. */
final class LinuxUdp extends Descriptor implements UdpDevice {
    static final int SOL_UDP = 17;
    static final int UDP_SEGMENT = 103;
    static final int UDP_GRO = 104;
    static final int IP_TOS = 1;
    static final int IPV6_TCLASS = 67;

    private static final boolean OFFLOADS = !"false".equals(System.getProperty("tactus.udpOffloads"));

    private static final int SOCK_DGRAM = 2;
    private static final int SO_REUSEADDR = 2;
    private static final int IP_RECVTOS = 13;
    private static final int IPV6_RECVTCLASS = 66;
    private static final int IP_MTU = 14;
    private static final int IPV6_MTU = 24;
    private static final int SIOCOUTQ = 0x5411;

    /** Nine words, of which the last counts drops. */
    private static final int SO_MEMINFO = 55;

    private static final int MEMINFO_WORDS = 9;

    /** What the sockets of one loop share. */
    record Shared(Libc libc, SocketOptions options, UdpReceiver receiver, UdpSender sender) {}

    final boolean ipv6;
    boolean connected;

    /** Whether the outer header says what the packet does of ECN, as a link's should (RFC 6040). */
    boolean sendsEcn;

    /** The largest datagram to send in a bundle. It falls when the kernel refuses one. */
    int maxSegmentBytes;

    /** It follows the size of the bundles that arrive. */
    int messagesPerRead = UdpReceiver.MESSAGES;

    private final Shared shared;
    private int drops;
    private int pathBytes;

    private LinuxUdp(Shared shared, boolean ipv6) throws IOException {
        super(shared.libc.check(socket(shared.libc, ipv6)));
        this.shared = shared;
        this.ipv6 = ipv6;
        shared.options.prepare(fd);
        shared.options.set(fd, SOL_UDP, UDP_GRO, OFFLOADS ? 1 : 0);
        maxSegmentBytes = OFFLOADS && shared.options.set(fd, SOL_UDP, UDP_SEGMENT, 0) ? Integer.MAX_VALUE : 0;
    }

    static LinuxUdp bind(Shared shared, Endpoint local) throws IOException {
        LinuxUdp socket = new LinuxUdp(shared, local.ipv6);
        if (!local.hasAddress()) {
            socket.setIpOption(PacketInfo.option(local.ipv6));
        }
        return socket.attach(Libc.Function.BIND, local);
    }

    static LinuxUdp connect(Shared shared, Endpoint remote) throws IOException {
        return new LinuxUdp(shared, remote.ipv6).attach(Libc.Function.CONNECT, remote);
    }

    /** This socket was bound without sharing, so a second process still finds its port in use. */
    @Override
    public UdpDevice branch(InetSocketAddress peer) throws IOException {
        Endpoint local = Addresses.toEndpoint(localAddress());
        LinuxUdp socket = new LinuxUdp(shared, ipv6);
        shared.options.set(fd, SocketOptions.SOL_SOCKET, SO_REUSEADDR, 1);
        shared.options.set(socket.fd, SocketOptions.SOL_SOCKET, SO_REUSEADDR, 1);
        socket.setIpOption(ipv6 ? IPV6_RECVTCLASS : IP_RECVTOS);
        socket.sendsEcn = true;
        return socket.attach(Libc.Function.BIND, local).attach(Libc.Function.CONNECT, Addresses.toEndpoint(peer));
    }

    private void setIpOption(int option) {
        shared.options.set(fd, PacketInfo.level(ipv6), option, 1);
    }

    LinuxUdp attach(Libc.Function how, Endpoint address) throws IOException {
        UnsafeBuffer name = shared.libc.arguments();
        int result = shared.libc.call(how, fd, name.addressOffset(), SocketAddresses.write(name, 0, address, ipv6));
        if (result < 0) {
            close();
        }
        shared.libc.check(result);
        connected = how == Libc.Function.CONNECT;
        return this;
    }

    /** Says which offloads this kernel has. */
    static String describeOffloads(Shared shared) {
        int fd = socket(shared.libc, false);
        boolean gso = OFFLOADS && shared.options.set(fd, SOL_UDP, UDP_SEGMENT, 0);
        boolean gro = OFFLOADS && shared.options.set(fd, SOL_UDP, UDP_GRO, 1);
        shared.libc.call(Libc.Function.CLOSE, fd, 0, 0);
        return (gso ? "UDP GSO" : "no UDP GSO") + (gro ? ", UDP GRO" : ", no UDP GRO");
    }

    private static int socket(Libc libc, boolean ipv6) {
        return libc.call(
                Libc.Function.SOCKET,
                ipv6 ? Libc.AF_INET6 : Libc.AF_INET,
                SOCK_DGRAM | Libc.NONBLOCK | Libc.CLOEXEC,
                0);
    }

    @Override
    public void read(Inbox inbox) {
        if (shared.receiver.receive(this, inbox)) {
            int total = shared.options.get(fd, SocketOptions.SOL_SOCKET, SO_MEMINFO, MEMINFO_WORDS);
            inbox.overflowed(Integer.toUnsignedLong(total - drops));
            drops = total;
        }
    }

    @Override
    public void write(PacketBatch batch) {
        shared.sender.send(this, batch);
    }

    @Override
    public int unsentBytes() {
        UnsafeBuffer count = shared.libc.arguments();
        shared.libc.call(Libc.Function.IOCTL, fd, SIOCOUTQ, count.addressOffset());
        return count.getInt(0);
    }

    @Override
    public int largestDatagramBytes() {
        int mtuBytes = shared.options.get(fd, PacketInfo.level(ipv6), ipv6 ? IPV6_MTU : IP_MTU, 1);
        if (mtuBytes > pathBytes && maxSegmentBytes > 0) {
            maxSegmentBytes = Integer.MAX_VALUE;
        }
        pathBytes = mtuBytes;
        return mtuBytes == 0
                ? Integer.MAX_VALUE
                : mtuBytes - UdpHeader.BYTES - (ipv6 ? Ipv6Header.MIN_BYTES : Ipv4Header.MIN_BYTES);
    }

    @Override
    public InetSocketAddress localAddress() throws IOException {
        UnsafeBuffer name = shared.libc.arguments();
        name.putInt(SocketAddresses.BYTES, SocketAddresses.BYTES);
        shared.libc.check(shared.libc.call(
                Libc.Function.GETSOCKNAME, fd, name.addressOffset(), name.addressOffset() + SocketAddresses.BYTES));
        Endpoint local = new Endpoint();
        SocketAddresses.read(name, 0, local);
        return Addresses.toSocketAddress(local);
    }
}
