package io.tactus.control.network.file;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A YAML value, with the line that it starts on. Scalars stay text: the key decides what they mean. */
sealed interface Yaml {
    int line();

    /** Text, or nothing at all. */
    record Scalar(int line, @Nullable String text) implements Yaml {}

    record Sequence(int line, List<Yaml> items) implements Yaml {}

    record Mapping(int line, Map<String, Member> members) implements Yaml {}

    /** A mapping's value, and the line of its key. */
    record Member(int line, Yaml value) {}
}
