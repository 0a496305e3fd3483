package io.tactus.control.admission;

import io.tactus.control.network.FlowSpec;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The decision on one flow.
 *
 * @param id its index in the file
 * @param spec what it asked for
 * @param rateBps the rate that it has, or would need
 * @param stages its hops, if it was admitted
 * @param refusal why it was refused, if it was
 * @param bound null if it was refused, or crosses a scheduler that gives none
 */
public record FlowPlan(
        int id,
        FlowSpec spec,
        long rateBps,
        List<Stage> stages,
        @Nullable String refusal,
        @Nullable Bound bound) {
    public boolean admitted() {
        return refusal == null;
    }
}
