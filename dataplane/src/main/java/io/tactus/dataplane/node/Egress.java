package io.tactus.dataplane.node;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.pace.TokenClock;
import io.tactus.dataplane.packet.Backlog;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.schedule.Scheduler;
import io.tactus.dataplane.stats.Ledger;
import org.jspecify.annotations.Nullable;

/** One way out: buffer limits, a scheduler and the token clock that says when it chooses. */
final class Egress implements Duty {
    /** After this many packets the thread gets a turn at its sockets. */
    private static final int MOST_PER_RUN = 16 * PacketBatch.CAPACITY;

    private final int index;

    private final Scheduler scheduler;
    private final TokenClock clock;
    private final Backlog[] backlogs;
    private final Exit exit;
    private final Ledger ledger;
    private int queued;

    /** Whether the scheduler holds packets and has chosen to send none. */
    private boolean idling;

    Egress(int index, NodeConfig.Egress config, long quantumNanos, Exit exit, Ledger ledger, long nowNanos) {
        this.index = index;
        this.exit = exit;
        this.ledger = ledger;

        scheduler = config.discipline().create(config.setup());
        clock = new TokenClock(config.setup().capacityBps(), quantumNanos, nowNanos);
        backlogs = config.bufferBytes().stream().map(Backlog::new).toArray(Backlog[]::new);
    }

    int bestEffortSlot() {
        return backlogs.length - 1;
    }

    void offer(Packet packet, long nowNanos) {
        endIdling(nowNanos);
        if (queued == 0 && nowNanos - clock.freeNanos() > 0) {
            // The link fell free with nothing waiting. Telling the scheduler only now saves a wake-up.
            scheduler.dequeue(clock.freeNanos());
            clock.restart(nowNanos);
        }
        Backlog backlog = backlogs[packet.slot];
        Verdict verdict = backlog.hasRoomFor(packet)
                ? scheduler.enqueue(packet, clock.arrivalNanos(nowNanos))
                : Verdict.BUFFER_FULL;
        if (verdict == Verdict.PASS) {
            backlog.add(packet);
            queued++;
            packet.queuedNanos = nowNanos;
            ledger.observer().queued(index, packet);
        } else {
            ledger.drop(packet, verdict);
        }
    }

    @Override
    public long run(long nowNanos) {
        endIdling(nowNanos);
        for (int sent = 0; queued > 0 && sent < MOST_PER_RUN && clock.maySend(nowNanos); sent++) {
            long startNanos = clock.freeNanos();
            Packet packet = next(startNanos);
            if (packet == null) {
                idling = true;
                return Math.min(exit.run(nowNanos), scheduler.waitNanos(nowNanos));
            }
            packet.departureNanos = clock.send(packet.chargedBytes);
            ledger.observer().started(index, packet, startNanos);
            exit.leave(packet, nowNanos);
        }
        long waitNanos = exit.run(nowNanos);
        return queued == 0 ? waitNanos : Math.min(waitNanos, clock.freeNanos() - nowNanos);
    }

    /** Only a live node is stopped, and no live scheduler idles. */
    void stop(long nowNanos) {
        while (queued > 0) {
            ledger.drop(requireNonNull(next(clock.arrivalNanos(nowNanos))), Verdict.SHUTDOWN);
        }
        exit.stop();
    }

    private void endIdling(long nowNanos) {
        if (idling) {
            idling = false;
            clock.restart(nowNanos);
        }
    }

    private @Nullable Packet next(long linkNanos) {
        Packet packet = scheduler.dequeue(linkNanos);
        if (packet != null) {
            backlogs[packet.slot].remove(packet);
            queued--;
        }
        return packet;
    }
}
