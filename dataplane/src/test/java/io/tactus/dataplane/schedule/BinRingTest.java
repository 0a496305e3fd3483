package io.tactus.dataplane.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import io.tactus.dataplane.packet.Packet;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BinRingTest {
    @ParameterizedTest
    @ValueSource(ints = {2, 64, 100, 5000, 1 << 20})
    void agreesWithASortedListAsItRotates(int bins) {
        record Entry(long bin, int sequence) {}
        PriorityQueue<Entry> expected =
                new PriorityQueue<>(Comparator.comparingLong(Entry::bin).thenComparingInt(Entry::sequence));
        BinRing ring = new BinRing(bins);
        Random random = new Random(bins);
        long origin = 0;
        for (int i = 0; i < 100_000; i++) {
            if (expected.isEmpty() || random.nextBoolean()) {
                Packet packet = Packet.standalone(0);
                packet.sequence = i;
                int bin = random.nextInt(1 + random.nextInt(bins));
                ring.add(bin, packet);
                expected.add(new Entry(origin + bin, i));
            } else {
                Entry first = expected.remove();
                assertThat(origin + ring.first()).isEqualTo(first.bin());
                ring.rotate(ring.first());
                origin = first.bin();
                assertThat(ring.removeFirst().sequence).isEqualTo(first.sequence());
            }
            assertThat(ring.isEmpty()).isEqualTo(expected.isEmpty());
        }
    }
}
