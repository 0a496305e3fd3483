package io.tactus.dataplane.schedule;

import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** The schedulers that an egress can have, and what admission needs to know about each before one is built. */
public enum Discipline {
    BSFQ("bsfq", Kind.STATEFUL, Bsfq::new, Bsfq::errorTermNanos, "bin", "bins"),
    VISTA("vista", Kind.STATEFUL, Vista::new, LinkLoad::maxPacketNanos),
    BCSQ("bcsq", Kind.STATELESS, Bcsq::new, Bcsq::errorTermNanos, "bin", "bins"),
    FIFO("fifo", Kind.SHARED, _ -> new Fifo(), null);

    /** How a discipline tells packets apart, which decides what a packet's slot is. */
    public enum Kind {
        /** By flow: a slot for each, in the file's order, then one for best effort. */
        STATEFUL,
        /** By the VTRS header: one slot for all reserved packets, then one for best effort. */
        STATELESS,
        /** Not at all: one slot. */
        SHARED
    }

    private final String label;
    private final Kind kind;

    @SuppressWarnings("ImmutableEnumChecker") // A constructor reference.
    private final Function<SchedulerSetup, Scheduler> factory;

    @SuppressWarnings("ImmutableEnumChecker") // A pure function.
    private final @Nullable ToLongFunction<LinkLoad> errorTerm;

    @SuppressWarnings("ImmutableEnumChecker") // From List.of.
    private final List<String> options;

    Discipline(
            String label,
            Kind kind,
            Function<SchedulerSetup, Scheduler> factory,
            @Nullable ToLongFunction<LinkLoad> errorTerm,
            String... options) {
        this.label = label;
        this.kind = kind;
        this.factory = factory;
        this.errorTerm = errorTerm;
        this.options = List.of(options);
    }

    /** Its name in a network file. */
    public String label() {
        return label;
    }

    public Kind kind() {
        return kind;
    }

    /** The keys that it takes in a network file, beside {@code type}. */
    public List<String> options() {
        return options;
    }

    /** Ψ: how far past its guaranteed-rate deadline a packet can leave, if this discipline has such a bound. */
    public OptionalLong errorTermNanos(LinkLoad load) {
        return errorTerm == null ? OptionalLong.empty() : OptionalLong.of(errorTerm.applyAsLong(load));
    }

    public Scheduler create(SchedulerSetup setup) {
        Scheduler scheduler = factory.apply(setup);
        int bestEffort = setup.ratesBps().size() - 1;
        boolean hasShare = kind == Kind.SHARED || setup.ratesBps().get(bestEffort) > 0;
        return hasShare ? scheduler : new Background(scheduler, bestEffort);
    }
}
