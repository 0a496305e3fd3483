package io.tactus.dataplane.classify;

import static org.assertj.core.api.Assertions.assertThat;

import io.tactus.codec.IpParser;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class ClassifierTest {
    private final Random random = new Random(1);

    private record Datagram(int source, int destination, int sourcePort, int destinationPort, int protocol, int dscp) {
        FlowKey key() {
            ByteBuffer bytes = ByteBuffer.allocate(28)
                    .put((byte) 0x45)
                    .put((byte) (dscp << 2))
                    .putShort((short) 28)
                    .putInt(0)
                    .putShort((short) protocol)
                    .putShort((short) 0)
                    .putInt(source)
                    .putInt(destination)
                    .putShort((short) sourcePort)
                    .putShort((short) destinationPort);
            UnsafeBuffer buffer = new UnsafeBuffer(bytes.array());
            FlowKey key = new FlowKey();
            key.set(new IpParser().parse(buffer, 0, 28), buffer, 0);
            return key;
        }

        boolean matches(Match rule) {
            return (rule.protocol() == null || rule.protocol() == protocol)
                    && (rule.dscp() == null || rule.dscp() == dscp)
                    && isIn(source, rule.source())
                    && isIn(destination, rule.destination())
                    && hasPort(sourcePort, rule.sourcePorts())
                    && hasPort(destinationPort, rule.destinationPorts());
        }

        private static boolean isIn(int address, Prefix prefix) {
            return prefix == null || (!prefix.ipv6() && (address ^ prefix.low()) >> (32 - prefix.length()) == 0);
        }

        private boolean hasPort(int port, PortRange range) {
            return range == null || (protocol != 1 && range.first() <= port && port <= range.last());
        }
    }

    private <T> T sometimes(T value) {
        return random.nextBoolean() ? value : null;
    }

    private Prefix prefix() {
        return new Prefix(random.nextInt(8) == 0, 0, random.nextInt(8), random.nextInt(29, 33));
    }

    private PortRange ports() {
        int first = random.nextInt(6);
        return new PortRange(first, first + random.nextInt(3));
    }

    private int protocol() {
        return List.of(1, 6, 17).get(random.nextInt(3));
    }

    @Test
    void findsTheSameRuleAsTryingEachInTurn() {
        for (int round = 0; round < 100; round++) {
            List<Match> rules = Stream.generate(() -> new Match(
                            sometimes(protocol()),
                            sometimes(prefix()),
                            sometimes(prefix()),
                            sometimes(ports()),
                            sometimes(ports()),
                            sometimes(random.nextInt(2)),
                            null))
                    .limit(40)
                    .toList();
            Classifier<Integer> classifier = new Classifier<>();
            List<Integer> held =
                    new ArrayList<>(IntStream.range(0, rules.size()).boxed().toList());
            Collections.shuffle(held, random);
            held.forEach(i -> classifier.add(rules.get(i), i, i));
            for (int i = 0; i < 400; i++) {
                if (i > 200 && i % 8 == 0 && !held.isEmpty()) {
                    int gone = held.remove(/* index */ random.nextInt(held.size()));
                    classifier.remove(rules.get(gone), gone);
                }
                Datagram datagram = new Datagram(
                        random.nextInt(8),
                        random.nextInt(8),
                        random.nextInt(8),
                        random.nextInt(8),
                        protocol(),
                        random.nextInt(2));
                Integer expected = IntStream.range(0, rules.size())
                        .filter(rule -> held.contains(rule) && datagram.matches(rules.get(rule)))
                        .boxed()
                        .findFirst()
                        .orElse(null);
                assertThat(classifier.find(datagram.key())).isEqualTo(expected);
            }
        }
    }

    @Test
    void exactRulesShareOneTableAndEachHasABucketToItself() {
        Set<KeyBits> masks = new HashSet<>();
        Set<Long> hashes = new HashSet<>();
        for (int i = 0; i < 100_000; i++) {
            Match rule = new Match(
                    17, new Prefix(false, 0, i / 100, 32), null, new PortRange(i % 100, i % 100), null, null, null);
            masks.add(KeyBits.maskOf(rule));
            hashes.add(KeyBits.maskOf(rule).hash(KeyBits.example(rule, new FlowKey())));
        }
        assertThat(masks).hasSize(1);
        assertThat(hashes).hasSize(100_000);
    }
}
