package io.tactus.control.network.file;

import io.tactus.control.network.EgressSpec;
import io.tactus.control.network.SchedulerSpec;
import io.tactus.control.network.Units;
import io.tactus.dataplane.schedule.Discipline;
import io.tactus.dataplane.schedule.SchedulerSetup;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the keys that ports and links share: rate, scheduler and buffer. */
final class EgressReader {
    private static final long DEFAULT_PORT_RATE_BPS = 10_000_000_000L;
    private static final Map<String, Discipline> DISCIPLINES = Scalars.byName(Discipline.values(), Discipline::label);

    private EgressReader() {}

    static EgressSpec read(Section section) {
        return new EgressSpec(
                section.get("rate", Units::rate).orElse(DEFAULT_PORT_RATE_BPS),
                scheduler(section).orElse(null),
                section.get("buffer", Scalars::buffer).orElse(null));
    }

    static Optional<SchedulerSpec> scheduler(Section owner) {
        return owner.get("scheduler")
                .flatMap(field -> field.isSection()
                        ? withOptions(field.section())
                        : field.choice(DISCIPLINES).map(SchedulerSpec::of));
    }

    private static Optional<SchedulerSpec> withOptions(Section section) {
        return section.require("type").flatMap(type -> type.choice(DISCIPLINES)).map(discipline -> {
            section.allow(Stream.concat(Stream.of("type"), discipline.options().stream())
                    .toList());
            return new SchedulerSpec(
                    discipline,
                    section.getLong("bin", EgressReader::bin),
                    section.getInt("bins", text -> Scalars.integer(text, 2, SchedulerSetup.MAX_BINS)));
        });
    }

    private static long bin(String text) {
        long nanos = Units.positiveTime(text);
        if (nanos > 60_000_000_000L) {
            throw new IllegalArgumentException("is more than a minute");
        }
        return nanos;
    }
}
