package io.tactus.dataplane.io.linux;

import io.tactus.dataplane.io.device.Addresses;
import io.tactus.dataplane.io.device.Inbox;
import io.tactus.dataplane.io.device.UdpDevice;
import io.tactus.dataplane.packet.Endpoint;
import io.tactus.dataplane.packet.PacketBatch;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.agrona.concurrent.UnsafeBuffer;

/** A UDP socket with receive time stamps, GRO and GSO, wherever the kernel has them. */
final class LinuxUdp extends Descriptor implements UdpDevice {
    static final int SOL_SOCKET = 1;
    static final int SO_TIMESTAMPNS = 35;
    static final int SOL_UDP = 17;
    static final int UDP_SEGMENT = 103;
    static final int UDP_GRO = 104;

    private static final int SOCK_DGRAM = 2;
    private static final int SO_SNDBUF = 7;
    private static final int SO_RCVBUF = 8;
    private static final int SO_SNDBUFFORCE = 32;
    private static final int SO_RCVBUFFORCE = 33;
    private static final int SO_MEMINFO = 55;

    /** Nine words, of which the last counts drops. */
    private static final int MEMINFO_BYTES = 36;

    private static final int BUFFER_BYTES = 4 << 20;

    final boolean ipv6;
    final boolean connected;

    /** The largest datagram to send in a bundle. It falls when the kernel refuses one. */
    int maxSegmentBytes;

    private final Libc libc;
    private final UdpReceiver receiver;
    private final UdpSender sender;
    private int drops;

    private LinuxUdp(Libc libc, boolean ipv6, boolean connected, UdpReceiver receiver, UdpSender sender)
            throws IOException {
        super(libc.check(socket(libc, ipv6)));
        this.libc = libc;
        this.ipv6 = ipv6;
        this.connected = connected;
        this.receiver = receiver;
        this.sender = sender;
        // Going past the host's limit takes a privilege; without it, the kernel grants what it may.
        if (!set(libc, fd, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_BYTES)) {
            set(libc, fd, SOL_SOCKET, SO_RCVBUF, BUFFER_BYTES);
        }
        if (!set(libc, fd, SOL_SOCKET, SO_SNDBUFFORCE, BUFFER_BYTES)) {
            set(libc, fd, SOL_SOCKET, SO_SNDBUF, BUFFER_BYTES);
        }
        set(libc, fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
        set(libc, fd, SOL_UDP, UDP_GRO, 1);
        maxSegmentBytes = set(libc, fd, SOL_UDP, UDP_SEGMENT, 0) ? Integer.MAX_VALUE : 0;
    }

    /** Opens a socket, and either binds it to the address or connects it there. */
    static LinuxUdp open(Libc libc, Libc.Function attach, Endpoint address, UdpReceiver receiver, UdpSender sender)
            throws IOException {
        LinuxUdp socket = new LinuxUdp(libc, address.ipv6, attach == Libc.Function.CONNECT, receiver, sender);
        if (!address.hasAddress()) {
            set(libc, socket.fd, PacketInfo.level(address.ipv6), PacketInfo.option(address.ipv6), 1);
        }
        UnsafeBuffer name = libc.arguments();
        int nameBytes = SocketAddresses.write(name, 0, address, address.ipv6);
        int result = libc.call(attach, socket.fd, name.addressOffset(), nameBytes);
        if (result < 0) {
            socket.close();
        }
        libc.check(result);
        return socket;
    }

    /** Says which offloads this kernel has. */
    static String describeOffloads(Libc libc) {
        int fd = socket(libc, false);
        boolean gso = set(libc, fd, SOL_UDP, UDP_SEGMENT, 0);
        boolean gro = set(libc, fd, SOL_UDP, UDP_GRO, 1);
        libc.call(Libc.Function.CLOSE, fd, 0, 0);
        return (gso ? "UDP GSO" : "no UDP GSO") + (gro ? ", UDP GRO" : ", no UDP GRO");
    }

    private static int socket(Libc libc, boolean ipv6) {
        return libc.call(
                Libc.Function.SOCKET,
                ipv6 ? Libc.AF_INET6 : Libc.AF_INET,
                SOCK_DGRAM | Libc.NONBLOCK | Libc.CLOEXEC,
                0);
    }

    private static boolean set(Libc libc, int fd, int level, int option, int value) {
        UnsafeBuffer argument = libc.arguments();
        argument.putInt(0, value);
        return libc.call(Libc.Function.SETSOCKOPT, fd, level, option, argument.addressOffset(), Integer.BYTES) == 0;
    }

    @Override
    public void read(Inbox inbox) {
        if (receiver.receive(fd, inbox)) {
            countDrops(inbox);
        }
    }

    private void countDrops(Inbox inbox) {
        UnsafeBuffer info = libc.arguments();
        info.putInt(MEMINFO_BYTES, MEMINFO_BYTES);
        if (libc.call(
                        Libc.Function.GETSOCKOPT,
                        fd,
                        SOL_SOCKET,
                        SO_MEMINFO,
                        info.addressOffset(),
                        info.addressOffset() + MEMINFO_BYTES)
                == 0) {
            int total = info.getInt(MEMINFO_BYTES - Integer.BYTES);
            inbox.overflowed(Integer.toUnsignedLong(total - drops));
            drops = total;
        }
    }

    @Override
    public void write(PacketBatch batch) {
        sender.send(this, batch);
    }

    @Override
    public InetSocketAddress localAddress() throws IOException {
        UnsafeBuffer name = libc.arguments();
        name.putInt(SocketAddresses.BYTES, SocketAddresses.BYTES);
        libc.check(libc.call(
                Libc.Function.GETSOCKNAME, fd, name.addressOffset(), name.addressOffset() + SocketAddresses.BYTES));
        Endpoint local = new Endpoint();
        SocketAddresses.read(name, 0, local);
        return Addresses.toSocketAddress(local);
    }
}
