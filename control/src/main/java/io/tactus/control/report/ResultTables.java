package io.tactus.control.report;

import static io.tactus.control.network.Units.showRate;

import io.tactus.control.admission.Bound;
import io.tactus.control.admission.FlowPlan;
import io.tactus.control.network.Units;
import io.tactus.dataplane.pace.Rates;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A run's results as tables. */
public final class ResultTables {
    private static final String NONE = "-";

    private ResultTables() {}

    /** A row for each flow and for best effort. Rates are taken since {@code before}, or over the whole run. */
    public static Table flows(Results now, @Nullable Results before) {
        Table table = new Table(
                1,
                "flow",
                "reserved",
                "rate",
                "sent",
                "delivered",
                "dropped",
                "late",
                "p50",
                "p99",
                "max",
                "bound",
                "promise");
        long nanos = Math.max(1, now.elapsedNanos() - (before == null ? 0 : before.elapsedNanos()));
        for (FlowPlan flow : now.plan().flows()) {
            Tally tally = now.flows().get(flow.id());
            long bytes = tally.deliveredBytes()
                    - (before == null ? 0 : before.flows().get(flow.id()).deliveredBytes());
            add(table, flow.spec().name(), showRate(flow.rateBps()), Rates.rateFor(bytes, nanos), tally, flow.bound());
        }
        long bytes = now.bestEffort().deliveredBytes()
                - (before == null ? 0 : before.bestEffort().deliveredBytes());
        add(table, "(best effort)", NONE, Rates.rateFor(bytes, nanos), now.bestEffort(), null);
        return table;
    }

    private static void add(
            Table table, String name, String reserved, long rateBps, Tally tally, @Nullable Bound bound) {
        table.add(
                name,
                reserved,
                showRate(rateBps),
                tally.sent(),
                tally.delivered(),
                tally.dropped(),
                bound == null ? NONE : tally.late(),
                time(tally.percentileNanos(50)),
                time(tally.percentileNanos(99)),
                time(tally.maxNanos()),
                bound == null ? NONE : Units.showTime(bound.nanos()),
                bound == null ? NONE : Units.showTime(bound.promiseNanos()));
    }

    private static String time(OptionalLong nanos) {
        return nanos.isPresent() ? Units.showTime(nanos.getAsLong()) : NONE;
    }

    /** A row for each reason that each node dropped packets for. */
    public static Table drops(Results results) {
        Table table = new Table(2, "node", "dropped as", "packets");
        for (NodeCounts node : results.nodes()) {
            node.packets().drops().forEach((reason, count) -> table.add(node.name(), reason.label(), count));
        }
        return table;
    }

    /** The flows, then what explains a late or lost packet. */
    public static String text(Results results) {
        StringBuilder text = new StringBuilder(flows(results, null).text());
        Table drops = drops(results);
        if (!drops.rows().isEmpty()) {
            text.append('\n').append(drops.text());
        }
        Table excess = new Table(1, "flow", "packets over its rate and burst", "over its max-packet");
        for (FlowPlan flow : results.plan().flows()) {
            Tally tally = results.flows().get(flow.id());
            if (tally.excess() + tally.oversize() > 0) {
                excess.add(flow.spec().name(), tally.excess(), tally.oversize());
            }
        }
        if (!excess.rows().isEmpty()) {
            text.append('\n').append(excess.text());
        }
        return text.toString();
    }
}
