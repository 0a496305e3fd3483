package io.tactus.control.admission;

import io.tactus.control.network.Hop;
import java.util.OptionalLong;

/**
 * One flow at one hop.
 *
 * @param plan the hop
 * @param crosspointNanos in a fabric, the part of Ψ that is not the same for all the hop's flows: 2·Lmax/Rij
 */
public record Stage(HopPlan plan, long crosspointNanos) {
    public Hop hop() {
        return plan.hop();
    }

    /** Ψ, if the hop has one. */
    public OptionalLong errorNanos() {
        return plan.errorNanos().isPresent()
                ? OptionalLong.of(plan.errorNanos().getAsLong() + crosspointNanos)
                : OptionalLong.empty();
    }

    /** Ψ and the allowance: what a stamp moves by, and what a burst can grow by. */
    long slackNanos() {
        return plan.slackNanos() + crosspointNanos;
    }
}
