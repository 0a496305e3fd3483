package io.tactus.dataplane.schedule;

import io.tactus.dataplane.packet.Growth;

/** A selector of two heaps, for a virtual time that never runs backwards. O(log N). */
final class HeapSelector implements Selector {
    private long[] finishesNanos;

    /** The slots that were not eligible at the last choice, by start tag. */
    private final SlotHeap waiting;

    /** The others, by finish tag. */
    private final SlotHeap eligible;

    HeapSelector(int slots) {
        finishesNanos = new long[slots];
        waiting = new SlotHeap(slots);
        eligible = new SlotHeap(slots);
    }

    @Override
    public void add(int slot, long startNanos, long finishNanos) {
        finishesNanos[slot] = finishNanos;
        waiting.add(slot, startNanos);
    }

    @Override
    public boolean isEmpty() {
        return waiting.isEmpty() && eligible.isEmpty();
    }

    @Override
    public int firstIneligible(long virtualNanos) {
        return eligible.isEmpty() && waiting.leastKey() - virtualNanos > 0 ? waiting.least() : NONE;
    }

    @Override
    public int remove(long virtualNanos) {
        while (!waiting.isEmpty() && waiting.leastKey() - virtualNanos <= 0) {
            int slot = waiting.remove();
            eligible.add(slot, finishesNanos[slot]);
        }
        return eligible.remove();
    }

    @Override
    public void cover(int slot) {
        finishesNanos = Growth.cover(finishesNanos, slot);
        waiting.cover(slot);
        eligible.cover(slot);
    }
}
