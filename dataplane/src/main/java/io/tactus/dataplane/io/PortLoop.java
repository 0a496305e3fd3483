package io.tactus.dataplane.io;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.io.device.Inbox;
import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.PacketPool;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.stats.HistogramBudget;
import io.tactus.dataplane.stats.Ledger;
import io.tactus.dataplane.stats.PacketObserver;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * A further loop of one node, which makes the system calls of some of its ports. Classifying, scheduling and counting stay
 * on the node's own loop. A packet counts as queued, and its delay runs on, until this loop starts to write it.
 */
final class PortLoop implements DeviceHost {
    /** Few, since they stand in line behind the scheduler. */
    private static final int OUTGOING_BATCHES = 8;

    /** These stand in for a socket's buffer. */
    private static final int INCOMING_BATCHES = 1024;

    private static final long INCOMING_BYTES = 16 << 20;
    private static final long COLLECT_NANOS = 1_000_000;

    private final PacketLoop loop;
    private final Ledger nodeLedger;

    /** The limit is on what is lent. One on the pool would let packets of one size use it up for good. */
    private final Ledger ownLedger = new Ledger(
            new PacketPool(0, Long.MAX_VALUE), new HistogramBudget(HistogramBudget.Setting.LIVE), PacketObserver.NONE);

    private final Set<Conduit> devices = new HashSet<>();
    private final Map<Verdict, Long> reported = new EnumMap<>(Verdict.class);
    private final PacketBatch copies = new PacketBatch();
    private final Handover<Remote> incoming;
    private final Handover<Remote> outgoing;
    private long lentBytes;

    private final class Remote implements Conduit {
        final Inbox inbox;
        final Conduit device;

        Remote(Opener opener, BatchHandler.Receiver receiver) throws IOException {
            inbox = new Inbox(copies, nodeLedger, batch -> receiver.receive(batch, System.nanoTime()));
            device = loop.call(() -> {
                Conduit opened = loop.open(opener, ownLedger, this::arrive);
                devices.add(opened);
                return opened;
            });
        }

        private void arrive(PacketBatch batch, long unusedNanos) {
            incoming.collect();
            if (lentBytes < INCOMING_BYTES && incoming.lend(batch, this)) {
                lentBytes += bytesOf(batch);
            } else {
                for (int i = 0; i < batch.size(); i++) {
                    ownLedger.reject(batch.get(i), Verdict.SOCKET_FULL);
                }
            }
        }

        /** Waiting for room takes the place of waiting for the system call. */
        @Override
        public void send(PacketBatch batch) {
            while (!outgoing.lend(batch, this)) {
                awaitLoop();
            }
        }

        @Override
        public void countDrops() {
            // They are counted for the whole loop, and without holding up the node's.
        }

        @Override
        public void closeNow() {
            drain();
            try {
                loop.run(() -> {
                    devices.remove(device);
                    device.closeNow();
                });
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    PortLoop(PacketLoop loop, PacketLoop nodeLoop, Ledger nodeLedger) {
        this.loop = loop;
        this.nodeLedger = nodeLedger;
        incoming = new Handover<>(INCOMING_BATCHES, nodeLoop, PortLoop::copy, this::release);
        outgoing = new Handover<>(
                OUTGOING_BATCHES,
                loop,
                parcel -> requireNonNull(parcel.address).device.send(parcel.batch),
                this::book);
    }

    void start() throws IOException {
        loop.run(() -> loop.add(_ -> {
            outgoing.serve();
            return Duty.IDLE;
        }));
    }

    @Override
    public Conduit open(Opener opener, Ledger ledger, BatchHandler.Receiver receiver) throws IOException {
        return new Remote(opener, receiver);
    }

    /** For the node's loop, before the node runs. */
    Duty receiving() {
        return _ -> {
            incoming.serve();
            return Duty.IDLE;
        };
    }

    /** For the node's loop, after the node has run. */
    Duty booking() {
        return _ -> outgoing.collect() ? COLLECT_NANOS : Duty.IDLE;
    }

    private void drain() {
        while (outgoing.collect()) {
            awaitLoop();
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // The other loop may need this very processor.
    private void awaitLoop() {
        if (loop.hasFailed()) {
            throw new IllegalStateException("a port's loop has failed");
        }
        Thread.yield();
    }

    /** From any thread but the loops': what has been dropped here since the last call, for the node to book. */
    Map<Verdict, Long> takeDrops() throws IOException {
        return loop.call(() -> {
            devices.forEach(Conduit::countDrops);
            Map<Verdict, Long> fresh = new EnumMap<>(Verdict.class);
            ownLedger
                    .counts()
                    .drops()
                    .forEach((reason, count) ->
                            fresh.put(reason, count - Objects.requireNonNullElse(reported.put(reason, count), 0L)));
            return fresh;
        });
    }

    private static void copy(Handover.Parcel<Remote> parcel) {
        Inbox inbox = requireNonNull(parcel.address).inbox;
        inbox.from(parcel.batch.peer(), parcel.batch.local());
        for (int i = 0; i < parcel.batch.size(); i++) {
            Packet packet = parcel.batch.get(i);
            inbox.add(packet.buffer, packet.offset, packet.lengthBytes, packet.arrivalNanos);
        }
        inbox.flush();
    }

    private static long bytesOf(PacketBatch batch) {
        long bytes = 0;
        for (int i = 0; i < batch.size(); i++) {
            bytes += batch.get(i).buffer.capacity();
        }
        return bytes;
    }

    private void release(Handover.Parcel<Remote> parcel) {
        lentBytes -= bytesOf(parcel.batch);
        for (int i = 0; i < parcel.batch.size(); i++) {
            ownLedger.dismiss(parcel.batch.get(i));
        }
    }

    private void book(Handover.Parcel<Remote> parcel) {
        for (int i = 0; i < parcel.batch.size(); i++) {
            nodeLedger.written(parcel.batch.get(i), parcel.usedNanos);
        }
    }
}
