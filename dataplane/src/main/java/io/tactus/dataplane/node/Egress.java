package io.tactus.dataplane.node;

import static java.util.Objects.requireNonNull;

import io.tactus.dataplane.pace.Duty;
import io.tactus.dataplane.pace.TokenClock;
import io.tactus.dataplane.packet.Packet;
import io.tactus.dataplane.packet.PacketBatch;
import io.tactus.dataplane.packet.Verdict;
import io.tactus.dataplane.schedule.Discipline;
import io.tactus.dataplane.schedule.Scheduler;
import io.tactus.dataplane.stats.Ledger;

/** One way out: buffer limits, a scheduler and the token clock that says when it chooses. */
final class Egress implements Duty {
    /** After this many packets the thread gets a turn at its sockets. */
    private static final int MOST_PER_RUN = 16 * PacketBatch.CAPACITY;

    private final Discipline.Kind kind;
    private final Scheduler scheduler;
    private final TokenClock clock;
    private final Backlog[] backlogs;
    private final Exit exit;
    private final Ledger ledger;
    private int queued;

    Egress(NodeConfig.Egress config, long quantumNanos, Exit exit, Ledger ledger, long nowNanos) {
        this.exit = exit;
        this.ledger = ledger;
        kind = config.discipline().kind();
        scheduler = config.discipline().create(config.setup());
        clock = new TokenClock(config.setup().capacityBps(), quantumNanos, nowNanos);
        backlogs = config.bufferBytes().stream().map(Backlog::new).toArray(Backlog[]::new);
    }

    Discipline.Kind kind() {
        return kind;
    }

    int bestEffortSlot() {
        return backlogs.length - 1;
    }

    void offer(Packet packet, long nowNanos) {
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
        } else {
            ledger.drop(packet, verdict);
        }
    }

    @Override
    public long run(long nowNanos) {
        for (int sent = 0; queued > 0 && sent < MOST_PER_RUN && clock.maySend(nowNanos); sent++) {
            Packet packet = next(clock.freeNanos());
            packet.departureNanos = clock.send(packet.chargedBytes);
            exit.leave(packet, nowNanos);
        }
        long waitNanos = exit.run(nowNanos);
        return queued == 0 ? waitNanos : Math.min(waitNanos, clock.freeNanos() - nowNanos);
    }

    void stop(long nowNanos) {
        while (queued > 0) {
            ledger.drop(next(clock.arrivalNanos(nowNanos)), Verdict.SHUTDOWN);
        }
        exit.stop();
    }

    private Packet next(long linkNanos) {
        Packet packet = requireNonNull(scheduler.dequeue(linkNanos), "a scheduler idled with a backlog");
        backlogs[packet.slot].remove(packet);
        queued--;
        return packet;
    }
}
