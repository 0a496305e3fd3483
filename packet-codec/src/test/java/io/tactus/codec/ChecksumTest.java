package io.tactus.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class ChecksumTest {
    @Test
    void givesTheSumOfTheExampleInRfc1071() {
        assertThat(Checksum.sum(Hex.bytes("0001 f203 f4f5 f6f7"), 0, 8)).isEqualTo(0xddf2);
    }

    @Test
    void agreesWithAWordByWordSumAtEveryOffsetAndLength() {
        byte[] data = new byte[100];
        new Random(1).nextBytes(data);
        for (int offset = 0; offset < 9; offset++) {
            for (int length = 0; length < 90; length++) {
                int expected = 0;
                for (int i = 0; i < length; i++) {
                    expected += (data[offset + i] & 0xff) * (i % 2 == 0 ? 256 : 1);
                    expected = expected % 0x10000 + expected / 0x10000;
                }
                assertThat(Checksum.sum(new UnsafeBuffer(data), offset, length)).isEqualTo(expected);
            }
        }
    }

    @Test
    void sendsAZeroChecksumAsAllOnes() {
        assertThat(Checksum.of(0xffff)).isEqualTo(0xffff);
    }
}
