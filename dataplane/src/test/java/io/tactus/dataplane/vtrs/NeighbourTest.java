package io.tactus.dataplane.vtrs;

import static org.assertj.core.api.Assertions.assertThat;

import io.tactus.codec.Hello;
import java.util.List;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NeighbourTest {
    private static final long MILLI = 1_000_000;

    private final Hello hello = new Hello().wrap(new UnsafeBuffer(new byte[Hello.BYTES]), 0);
    private final Neighbour here = new Neighbour(1, 0, 11, 0);

    /** Hellos both ways over a wire of 3 ms, with the far clock this far ahead. */
    private void exchange(Neighbour there, long aheadNanos, long fromNanos, int rounds) {
        for (int i = 0; i < rounds; i++) {
            long nowNanos = fromNanos + i * 100L * MILLI;
            here.write(hello, nowNanos);
            there.read(hello, nowNanos + 3 * MILLI + aheadNanos);
            there.write(hello, nowNanos + 10 * MILLI + aheadNanos);
            // Every other hello is held up on the way.
            here.read(hello, nowNanos + (i % 2 == 0 ? 13 : 40) * MILLI);
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {0, -7_200_000_000_000L, Long.MAX_VALUE - 300_000_000})
    void findsTheOffsetAndLatencyFromTheQuickestExchange(long aheadNanos) {
        exchange(new Neighbour(1, 0, 22, aheadNanos), aheadNanos, 0, 10);
        assertThat(here.latencyNanos()).hasValue(3 * MILLI);
        assertThat(here.clock().toLocal(1000 * MILLI + aheadNanos)).isEqualTo(1000 * MILLI);
    }

    @Test
    void stepsToTheClockOfAPeerThatHasRestarted() {
        exchange(new Neighbour(1, 0, 22, 0), 0, 0, 10);
        assertThat(here.clock().toLocal(1000 * MILLI)).isEqualTo(1000 * MILLI);
        exchange(new Neighbour(1, 0, 33, 0), -5000 * MILLI, 2000 * MILLI, 1);
        assertThat(here.clock().toLocal(-2900 * MILLI)).isEqualTo(2100 * MILLI);
    }

    @Test
    void isUpWhileHellosCome() {
        assertThat(here.state(0)).isEqualTo(Neighbour.State.DOWN);
        exchange(new Neighbour(1, 0, 22, 0), 0, 0, 1);
        assertThat(here.state(650 * MILLI)).isEqualTo(Neighbour.State.UP);
        assertThat(here.state(670 * MILLI)).isEqualTo(Neighbour.State.DOWN);
    }

    @Test
    void givesUpAfterTenUnansweredHellosAndResumesAtTheFirstHeard() {
        for (int i = 0; i < 11; i++) {
            assertThat(here.isLost()).isFalse();
            here.write(hello, i * 100L * MILLI);
        }
        assertThat(here.isLost()).isTrue();
        exchange(new Neighbour(1, 5, 22, 0), 0, 3000 * MILLI, 1);
        assertThat(List.of(here.isLost(), here.isKnown(), here.hasOtherFlows())).containsExactly(false, true, true);
    }

    @Test
    void theQuickHellosOfANewLinkDoNotCountAsUnanswered() {
        exchange(new Neighbour(1, 0, 22, 0), 0, 0, 1);
        for (long nowNanos = 15 * MILLI; nowNanos < 200 * MILLI; nowNanos += here.waitNanos(nowNanos)) {
            here.write(hello, nowNanos);
        }
        assertThat(here.isLost()).isFalse();
    }

    @Test
    void doesNotTrustAPeerWithAnotherTopology() {
        exchange(new Neighbour(2, 0, 22, 0), 0, 0, 1);
        assertThat(here.state(20 * MILLI)).isEqualTo(Neighbour.State.MISMATCHED);
        assertThat(here.isKnown()).isFalse();
    }

    @Test
    void stampsNeverRunBackwardsWhileTheOffsetIsCorrected() {
        PeerClock clock = new PeerClock();
        clock.step(0, 0);
        Random random = new Random(1);
        long previousNanos = clock.toLocal(0);
        for (long peerNanos = 1000; peerNanos < 5000 * MILLI; peerNanos += 50_000) {
            if (random.nextInt(500) == 0) {
                clock.slew(random.nextLong(-2 * MILLI, 2 * MILLI), peerNanos - random.nextLong(50 * MILLI));
            }
            long localNanos = clock.toLocal(peerNanos);
            assertThat(localNanos).isGreaterThan(previousNanos);
            previousNanos = localNanos;
        }
    }
}
