package io.tactus.dataplane.io;

import java.util.OptionalInt;

/**
 * How a loop waits.
 *
 * @param busy whether it spins in place of sleeping
 * @param cpu the processor that it stays on, if any
 */
public record Polling(boolean busy, OptionalInt cpu) {

    public static final Polling SLEEP = new Polling(false, OptionalInt.empty());
}
