package io.tactus.dataplane.io.linux;

import io.netty.channel.IoHandlerFactory;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.tactus.dataplane.io.device.Addresses;
import io.tactus.dataplane.io.device.Device;
import io.tactus.dataplane.io.device.Transport;
import io.tactus.dataplane.io.device.TunSettings;
import io.tactus.dataplane.io.device.UdpDevice;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.net.InetSocketAddress;
import java.util.Set;
import org.agrona.concurrent.UnsafeBuffer;

/** The fast transport: epoll, batched system calls and the kernel's offloads. */
public final class LinuxTransport implements Transport {
    private static final int PR_SET_TIMERSLACK = 29;
    private static final int SCHED_GETATTR_X86 = 315;
    private static final int SCHED_GETATTR_ARM = 275;
    private static final int SCHED_ATTR_BYTES = 48;
    private static final int POLICY = 4;
    private static final int RUNTIME = 24;
    private static final int SCHED_OTHER = 0;
    private static final long SLICE_NANOS = 100_000;

    private final Libc libc = new Libc();
    private final LinuxUdp.Shared shared =
            new LinuxUdp.Shared(libc, new SocketOptions(libc), new UdpReceiver(libc), new UdpSender(libc));

    /** Whether this machine can run it. */
    public static boolean isAvailable() {
        return Set.of("amd64", "aarch64").contains(System.getProperty("os.arch", "")) && Epoll.isAvailable();
    }

    @Override
    public String description() {
        return "Linux native: epoll, recvmmsg/sendmmsg, " + LinuxUdp.describeOffloads(shared) + ", TUN offloads";
    }

    @Override
    public IoHandlerFactory ioHandlers() {
        return EpollIoHandler.newFactory();
    }

    @Override
    public void prepareThread() {
        // By default the kernel may wake a thread 50 µs late, to save power.
        libc.call(Libc.Function.PRCTL, PR_SET_TIMERSLACK, 1, 0);
        shortenTimeSlice();
    }

    /**
     * Since Linux 6.12 a thread that asks for a short slice runs sooner when it wakes, and gets no more of the processor in all.
     * It takes no privilege, and older kernels ignore it. The policy and niceness that the user chose stay as they are.
     */
    private void shortenTimeSlice() {
        boolean arm = "aarch64".equals(System.getProperty("os.arch"));
        UnsafeBuffer attributes = libc.arguments();
        if (libc.call(
                                Libc.Function.SYSCALL,
                                arm ? SCHED_GETATTR_ARM : SCHED_GETATTR_X86,
                                0,
                                attributes.addressOffset(),
                                SCHED_ATTR_BYTES,
                                0)
                        == 0
                && attributes.getInt(POLICY) == SCHED_OTHER) {
            attributes.putLong(RUNTIME, SLICE_NANOS);
            // The call that sets them comes just before the one that gets them.
            libc.call(
                    Libc.Function.SYSCALL,
                    (arm ? SCHED_GETATTR_ARM : SCHED_GETATTR_X86) - 1,
                    0,
                    attributes.addressOffset(),
                    0,
                    0);
        }
    }

    @Override
    public void pin(int cpu) throws IOException {
        int result;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mask = arena.allocate(Math.ceilDiv(MAX_CPU, Byte.SIZE));
            mask.set(ValueLayout.JAVA_BYTE, cpu / Byte.SIZE, (byte) (1 << (cpu % Byte.SIZE)));
            result = libc.call(Libc.Function.SCHED_SETAFFINITY, 0, mask.byteSize(), mask.address());
        }
        if (result < 0) {
            throw new IOException("cannot run on processor " + cpu + ": " + libc.describe(result)
                    + ". Give `cpus` one that `taskset -cp $$` lists");
        }
    }

    @Override
    public Device openStandIn(InetSocketAddress local, InetSocketAddress peer) throws IOException {
        return new Tun(
                libc,
                LinuxUdp.bind(shared, Addresses.toEndpoint(local))
                        .attach(Libc.Function.CONNECT, Addresses.toEndpoint(peer))
                        .fd);
    }

    @Override
    public UdpDevice bind(InetSocketAddress local) throws IOException {
        return LinuxUdp.bind(shared, Addresses.toEndpoint(local));
    }

    @Override
    public UdpDevice connect(InetSocketAddress remote) throws IOException {
        return LinuxUdp.connect(shared, Addresses.toEndpoint(remote));
    }

    @Override
    public Device openTun(TunSettings settings) throws IOException {
        return Tun.open(libc, settings);
    }

    @Override
    public Device openRaw(String name) throws IOException {
        return PacketSocket.open(libc, shared.options(), name);
    }

    @Override
    public int grantedBufferBytes() {
        return shared.options().grantedBytes();
    }
}
