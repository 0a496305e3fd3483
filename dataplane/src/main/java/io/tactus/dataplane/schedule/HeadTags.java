package io.tactus.dataplane.schedule;

import io.tactus.dataplane.pace.RateClock;
import io.tactus.dataplane.pace.VirtualTime;
import io.tactus.dataplane.packet.Growth;
import io.tactus.dataplane.packet.Packet;

/** A start tag S and a finish tag F for each flow's head packet, and the choice among them. VISTA and BCFQ share it. */
final class HeadTags {
    private final Selector selector;

    /** F of each flow. It outlasts the flow's backlog. */
    private RateClock[] finishes;

    private long[] startsNanos;
    private double[] startFractions;

    HeadTags(SchedulerSetup setup) {
        finishes = setup.clocks();
        startsNanos = new long[finishes.length];
        startFractions = new double[finishes.length];
        selector = setup.bitSliced() ? new EarliestPacketSelector(finishes.length) : new HeapSelector(finishes.length);
    }

    /** With S = F, the next {@link #catchUp} takes any lead of the slot's former flow away. */
    void setRate(int slot, long rateBps) {
        finishes = RateClock.withRate(finishes, slot, rateBps);
        startsNanos = Growth.cover(startsNanos, slot);
        startFractions = Growth.cover(startFractions, slot);
        startsNanos[slot] = finishes[slot].nanos();
        selector.cover(slot);
    }

    /** F = max(F, V), for a flow that has been idle. Its last packet was eligible, so F leads V by that one at most. */
    void catchUp(int slot, VirtualTime time) {
        finishes[slot].catchUp(time, finishes[slot].nanos() - startsNanos[slot]);
    }

    /** F = V. */
    void restart(int slot, VirtualTime time) {
        finishes[slot].set(time);
    }

    /** S = F; F = S + L/r. */
    void tag(Packet head) {
        RateClock finish = finishes[head.slot];
        startsNanos[head.slot] = finish.nanos();
        startFractions[head.slot] = finish.fraction();
        selector.add(head.slot, startsNanos[head.slot], finish.advance(head.chargedBytes));
    }

    boolean isEmpty() {
        return selector.isEmpty();
    }

    /** V = max(V, least S). Then takes out the flow with the least F among those with S ≤ V. */
    int choose(VirtualTime time) {
        int first = selector.firstIneligible(time.nanos());
        if (first != Selector.NONE) {
            time.set(startsNanos[first], startFractions[first]);
        }
        return selector.remove(time.nanos());
    }
}
