package io.tactus.dataplane.schedule;

/** A binary min-heap of small numbers, keyed by times that may wrap around. Equal keys give the lower number first. */
public final class SlotHeap {
    private final long[] keys;
    private final int[] slots;
    private int size;

    public SlotHeap(int capacity) {
        keys = new long[capacity];
        slots = new int[capacity];
    }

    public boolean isEmpty() {
        return size == 0;
    }

    /** The least key of a heap that is not empty. */
    public long leastKey() {
        return keys[0];
    }

    /** The number with the least key in a heap that is not empty. */
    public int least() {
        return slots[0];
    }

    public void add(int slot, long key) {
        int at = size++;
        while (at > 0 && precedes(key, slot, (at - 1) >>> 1)) {
            at = fill(at, (at - 1) >>> 1);
        }
        keys[at] = key;
        slots[at] = slot;
    }

    /** Takes the number with the least key from a heap that is not empty. */
    public int remove() {
        int least = slots[0];
        long key = keys[--size];
        int slot = slots[size];
        int at = 0;
        for (int child = 1; child < size; child = 2 * at + 1) {
            if (child + 1 < size && precedes(keys[child + 1], slots[child + 1], child)) {
                child++;
            }
            if (precedes(key, slot, child)) {
                break;
            }
            at = fill(at, child);
        }
        keys[at] = key;
        slots[at] = slot;
        return least;
    }

    private boolean precedes(long key, int slot, int index) {
        long difference = key - keys[index];
        return difference < 0 || (difference == 0 && slot < slots[index]);
    }

    /** Moves an entry into the hole, and returns the new hole. */
    private int fill(int hole, int from) {
        keys[hole] = keys[from];
        slots[hole] = slots[from];
        return from;
    }
}
