package io.tactus.dataplane.io.linux;

import io.tactus.dataplane.io.device.Transport;
import org.agrona.concurrent.UnsafeBuffer;

/** Sets and reads sockets' options, for one thread. */
final class SocketOptions {
    static final int SOL_SOCKET = 1;
    static final int SO_TIMESTAMPNS = 35;

    private static final int SO_SNDBUF = 7;
    private static final int SO_RCVBUF = 8;
    private static final int SO_SNDBUFFORCE = 32;
    private static final int SO_RCVBUFFORCE = 33;

    private final Libc libc;
    private int grantedBytes = Transport.SOCKET_BUFFER_BYTES;

    SocketOptions(Libc libc) {
        this.libc = libc;
    }

    boolean set(int fd, int level, int option, int value) {
        UnsafeBuffer argument = libc.arguments();
        argument.putInt(0, value);
        return libc.call(Libc.Function.SETSOCKOPT, fd, level, option, argument.addressOffset(), Integer.BYTES) == 0;
    }

    /** The last word of an option that has this many, or zero if it cannot be read. */
    int get(int fd, int level, int option, int words) {
        int bytes = words * Integer.BYTES;
        UnsafeBuffer value = libc.arguments();
        value.putInt(bytes, bytes);
        libc.call(Libc.Function.GETSOCKOPT, fd, level, option, value.addressOffset(), value.addressOffset() + bytes);
        return value.getInt(bytes - Integer.BYTES);
    }

    /** Asks for large buffers and for receive times. */
    void prepare(int fd) {
        // Going past the host's limit takes a privilege; without it, the kernel grants what it may.
        if (!set(fd, SOL_SOCKET, SO_RCVBUFFORCE, Transport.SOCKET_BUFFER_BYTES)) {
            set(fd, SOL_SOCKET, SO_RCVBUF, Transport.SOCKET_BUFFER_BYTES);
        }
        if (!set(fd, SOL_SOCKET, SO_SNDBUFFORCE, Transport.SOCKET_BUFFER_BYTES)) {
            set(fd, SOL_SOCKET, SO_SNDBUF, Transport.SOCKET_BUFFER_BYTES);
        }
        set(fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
        // The kernel reports twice what it granted, the other half being for its own bookkeeping.
        grantedBytes = Math.min(grantedBytes, get(fd, SOL_SOCKET, SO_RCVBUF, 1) / 2);
    }

    /** The smallest receive buffer that any socket has been given. */
    int grantedBytes() {
        return grantedBytes;
    }
}
