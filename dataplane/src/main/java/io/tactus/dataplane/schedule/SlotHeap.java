package io.tactus.dataplane.schedule;

import io.tactus.dataplane.packet.Growth;

/** A binary min-heap of small numbers, keyed by times that may wrap around. Equal keys give the lower number first. */
public final class SlotHeap {
    private long[] keys;
    private int[] slots;
    private int size;

    public SlotHeap(int capacity) {
        keys = new long[capacity];
        slots = new int[capacity];
    }

    /** Makes room for all numbers up to this one. */
    public void cover(int slot) {
        keys = Growth.cover(keys, slot);
        slots = Growth.cover(slots, slot);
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
        raise(size++, slot, key);
    }

    private void raise(int from, int slot, long key) {
        int at = from;
        while (at > 0 && precedes(key, slot, (at - 1) >>> 1)) {
            at = fill(at, (at - 1) >>> 1);
        }
        keys[at] = key;
        slots[at] = slot;
    }

    /** Takes out a number that it holds. O(N). */
    public void remove(int slot) {
        int at = 0;
        while (slots[at] != slot) {
            at++;
        }
        raise(at, slot, keys[0] - 1);
        remove();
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
