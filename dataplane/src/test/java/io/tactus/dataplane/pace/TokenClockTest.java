package io.tactus.dataplane.pace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TokenClockTest {
    private static final long QUANTUM_NANOS = 100_000;

    private static long sendAllDue(TokenClock clock, int bytes, long nowNanos) {
        long sentBytes = 0;
        while (clock.maySend(nowNanos)) {
            clock.send(bytes);
            sentBytes += bytes;
        }
        return sentBytes;
    }

    @ParameterizedTest
    @CsvSource({
        "1000000, 64",
        "1000000, 1400",
        "100000000, 64",
        "100000000, 1400",
        "1000000000, 64",
        "1000000000, 1400",
        "2147483648, 1400",
        "4294967296, 1400"
    })
    void holdsTheRateWhenEveryWakeUpIsTwoMillisecondsLate(long rateBps, int bytes) {
        TokenClock clock = new TokenClock(rateBps, QUANTUM_NANOS, 0);
        long sentBytes = 0;
        long nowNanos = 0;
        for (; nowNanos < 10_000_000_000L; nowNanos = clock.freeNanos() + 2_000_000) {
            sentBytes += sendAllDue(clock, bytes, nowNanos);
        }
        assertThat(sentBytes * 8e9 / nowNanos).isCloseTo((double) rateBps, withinPercentage(0.1));
    }

    @Test
    void anIdleLinkEarnsNoBurstBeyondOneQuantum() {
        TokenClock clock = new TokenClock(80_000_000, QUANTUM_NANOS, 0);
        clock.restart(60_000_000_000L);
        assertThat(sendAllDue(clock, 100, 60_000_000_000L)).isEqualTo(1000 + 100);
    }

    @Test
    void aFrozenThreadCatchesUpByTheCapAndNoMore() {
        TokenClock clock = new TokenClock(80_000_000, QUANTUM_NANOS, 0);
        assertThat(sendAllDue(clock, 100, 50_000_000)).isEqualTo(100_000 + 1000 + 100);
    }

    @Test
    void fractionsOfANanosecondDoNotBuildUp() {
        RateClock clock = new RateClock(400_000_000_000L);
        for (int i = 0; i < 1_000_000; i++) {
            clock.advance(41);
        }
        assertThat(clock.nanos()).isEqualTo(820_000);
    }

    @Test
    void aTokenBucketPassesItsBurstAndThenItsRate() {
        TokenBucket bucket = new TokenBucket(8_000_000, 300, 0);
        assertThat(List.of(bucket.tryTake(200, 0), bucket.tryTake(200, 0), bucket.tryTake(100, 0)))
                .containsExactly(true, false, true);
        assertThat(List.of(bucket.take(100, 0), bucket.take(100, 0), bucket.take(300, 9_000_000)))
                .containsExactly(100_000L, 200_000L, 9_000_000L);
    }

    @Test
    void aPacketInNoHurryLeavesRoomInTheQuantum() {
        // A byte takes a microsecond.
        TokenClock clock = new TokenClock(8_000_000, 100_000, 0);
        clock.send(40);
        assertThat(clock.mayFill(0)).isTrue();
        clock.send(40);
        assertThat(List.of(clock.mayFill(0), clock.maySend(0), clock.mayFill(20_000)))
                .containsExactly(false, true, true);
        clock.send(500);
        assertThat(List.of(clock.mayFill(579_999), clock.mayFill(580_000))).containsExactly(false, true);
        assertThat(clock.earliestNanos()).isEqualTo(480_000);
    }
}
