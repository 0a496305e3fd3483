package io.tactus.dataplane.classify;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds the first rule that a key matches, by tuple space search: rules that look at the same bits share a hash table.
 * A lookup costs one probe for each such shape, however many rules there are. Only rules that differ in nothing but
 * their port ranges are tried in turn.
 *
 * @param <T> what a rule stands for
 */
public final class Classifier<T> {
    private static final PortRange ALL_PORTS = new PortRange(0, 0xffff);

    private record Rule<T>(int rank, FlowKey example, PortRange sourcePorts, PortRange destinationPorts, T value) {}

    private record Shape<T>(int firstRank, KeyBits mask, Long2ObjectHashMap<List<Rule<T>>> buckets) {}

    private final Map<KeyBits, Shape<T>> shapesByMask = new HashMap<>();
    private final List<Shape<T>> shapes = new ArrayList<>();
    private int rules;

    /** Adds a rule that ranks after all before it. */
    public void add(Match match, T value) {
        Shape<T> shape = shapesByMask.computeIfAbsent(KeyBits.maskOf(match), mask -> {
            shapes.add(new Shape<>(rules, mask, new Long2ObjectHashMap<>()));
            return shapes.getLast();
        });
        FlowKey example = KeyBits.exampleOf(match);
        shape.buckets
                .computeIfAbsent(shape.mask.hash(example), _ -> new ArrayList<>(1))
                .add(new Rule<>(
                        rules++,
                        example,
                        Objects.requireNonNullElse(match.sourcePorts(), ALL_PORTS),
                        Objects.requireNonNullElse(match.destinationPorts(), ALL_PORTS),
                        value));
    }

    /** The value of the first rule that matches, if one does. */
    public @Nullable T find(FlowKey key) {
        T found = null;
        int foundRank = Integer.MAX_VALUE;
        for (int i = 0; i < shapes.size() && shapes.get(i).firstRank < foundRank; i++) {
            Rule<T> rule = find(shapes.get(i), key);
            if (rule != null && rule.rank < foundRank) {
                found = rule.value;
                foundRank = rule.rank;
            }
        }
        return found;
    }

    private @Nullable Rule<T> find(Shape<T> shape, FlowKey key) {
        List<Rule<T>> bucket = shape.buckets.get(shape.mask.hash(key));
        for (int i = 0; bucket != null && i < bucket.size(); i++) {
            Rule<T> rule = bucket.get(i);
            if (shape.mask.agree(rule.example, key)
                    && rule.sourcePorts.contains(key.sourcePort())
                    && rule.destinationPorts.contains(key.destinationPort())) {
                return rule;
            }
        }
        return null;
    }
}
