package io.tactus.dataplane.measure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DelayBinsTest {
    private static DelayBins of(long... delaysNanos) {
        DelayBins bins = new DelayBins(0, 10, 3);
        LongStream.of(delaysNanos).forEach(delay -> bins.add(delay, 1));
        return bins;
    }

    @Test
    void theDistanceIsHalfTheSumOfTheDifferences() {
        assertThat(of(1, 2, 15, 99).distanceTo(of(9, 12, 19, 30))).isEqualTo(0.25);
        assertThat(of(1, 15).distanceTo(of(2, 3, 11, 12))).isZero();
        assertThat(of(1).distanceTo(of(25))).isEqualTo(1);
    }
}
