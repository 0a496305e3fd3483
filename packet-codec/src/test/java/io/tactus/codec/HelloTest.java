package io.tactus.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class HelloTest {
    /** Version 1, field by field as the manual gives it. */
    private static final String GOLDEN =
            "01030000 0000000a 000000000000000b 000000000000000c 000000000000000d 000000000000000e 000000000000000f 00000010";

    @Test
    void isWrittenAndReadAsInVersionOne() {
        byte[] bytes = new byte[Hello.BYTES];
        Hello hello = new Hello().wrap(new UnsafeBuffer(bytes), 0);
        hello.init(10, 16, 11, 12).echo(13, 14, 15);
        assertThat(HexFormat.of().formatHex(bytes)).isEqualTo(GOLDEN.replace(" ", ""));
        assertThat(hello.isValid(bytes.length)).isTrue();
        assertThat(new long[] {
                    hello.topology(),
                    hello.incarnation(),
                    hello.sentNanos(),
                    hello.echoedIncarnation(),
                    hello.echoedSentNanos(),
                    hello.echoReceivedNanos(),
                    hello.flows()
                })
                .containsExactly(10, 11, 12, 13, 14, 15, 16);
    }
}
