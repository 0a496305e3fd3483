package io.tactus.control.network;

import io.tactus.dataplane.schedule.Discipline;
import java.util.OptionalInt;
import java.util.OptionalLong;

/** A discipline, and those of its options that the file sets. */
public record SchedulerSpec(Discipline discipline, OptionalLong binNanos, OptionalInt bins) {
    /** With every option left to be derived. */
    public static SchedulerSpec of(Discipline discipline) {
        return new SchedulerSpec(discipline, OptionalLong.empty(), OptionalInt.empty());
    }
}
