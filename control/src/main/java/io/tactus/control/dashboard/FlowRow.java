package io.tactus.control.dashboard;

import io.tactus.control.admission.Bound;
import io.tactus.control.broker.Reservation;
import io.tactus.control.report.Json;
import io.tactus.control.watch.Counts;
import io.tactus.control.watch.Delays;
import io.tactus.control.watch.FlowHistory;
import io.tactus.control.watch.Observatory;
import io.tactus.control.watch.Sample;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ObjectNode;

/**
 * How a flow, or best effort, fares now.
 *
 * @param flow null for best effort
 * @param history its samples
 * @param status the worst that is true of it
 * @param recent its counts over the window
 * @param delays likewise
 */
record FlowRow(@Nullable Reservation flow, FlowHistory history, Status status, Counts recent, Delays delays) {
    /** From the worst to the best. */
    enum Status {
        BROKEN,
        /** A node on its path has gone quiet, so nothing can be said. */
        STALE,
        LATE,
        LOSING,
        /** It is late or losing, but has sent more than it reserved. */
        OVER,
        /** A scheduler on its path gives no bound. */
        UNPROMISED,
        KEPT,
        IDLE;

        String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static final Comparator<FlowRow> WORST_FIRST = Comparator.comparing(FlowRow::status)
            .thenComparing(Comparator.comparingLong(FlowRow::strain).reversed());

    static FlowRow of(@Nullable Reservation flow, Observatory observatory, boolean stale, long nowNanos) {
        FlowHistory history = observatory.flow(flow == null ? Sample.BEST_EFFORT : flow.name());
        List<FlowHistory.Second> window = history.seconds(nowNanos, observatory.windowNanos(nowNanos));
        Counts recent = FlowHistory.countsOf(window);
        Status status;
        if (flow != null && flow.fault() != null) {
            status = Status.BROKEN;
        } else if (stale) {
            status = Status.STALE;
        } else if (flow != null && recent.late() + recent.lost() > 0) {
            status = recent.excess() > 0 ? Status.OVER : recent.late() > 0 ? Status.LATE : Status.LOSING;
        } else if (recent.delivered() == 0) {
            status = Status.IDLE;
        } else {
            status = flow == null || flow.plan().bound() == null ? Status.UNPROMISED : Status.KEPT;
        }
        return new FlowRow(flow, history, status, recent, FlowHistory.delaysOf(window));
    }

    private @Nullable Bound bound() {
        return flow == null ? null : flow.plan().bound();
    }

    /** Its longest delay, in fifths of its promise. A finer measure would make rows change places every second. */
    private long strain() {
        Bound bound = bound();
        long[] nanos = delays.nanos();
        return bound == null || nanos.length == 0 ? 0 : 5 * nanos[nanos.length - 1] / Math.max(1, bound.promiseNanos());
    }

    ObjectNode json(long nowNanos) {
        Counts total = history.total();
        Bound bound = bound();
        return Json.object()
                .put("name", flow == null ? null : flow.name())
                .put("status", status.label())
                .put("reason", flow == null ? null : flow.fault())
                .put("rate_bps", flow == null ? null : Long.valueOf(flow.plan().rateBps()))
                .put("delivered_bps", history.rateBps(nowNanos))
                .put("p50_ns", Json.orNull(delays.percentileNanos(50)))
                .put("p99_ns", Json.orNull(delays.percentileNanos(99)))
                .put("p999_ns", Json.orNull(delays.percentileNanos(99.9)))
                .put("max_ns", Json.orNull(delays.percentileNanos(100)))
                .put("promise_ns", bound == null ? null : Long.valueOf(bound.promiseNanos()))
                .put("bound_proved", bound == null ? null : Boolean.valueOf(bound.proved()))
                .put("delivered", total.delivered())
                .put("late", total.late())
                .put("dropped", total.lost());
    }
}
