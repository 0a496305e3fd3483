package io.tactus.codec;

import java.util.HexFormat;
import org.agrona.concurrent.UnsafeBuffer;

final class Hex {
    private Hex() {}

    static UnsafeBuffer bytes(String hex) {
        return new UnsafeBuffer(HexFormat.of().parseHex(hex.replaceAll("\\s", "")));
    }
}
