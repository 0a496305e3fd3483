package io.tactus.dataplane.classify;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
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

    private record Rule<T>(long rank, FlowKey example, PortRange sourcePorts, PortRange destinationPorts, T value) {}

    /** No rule of a shape ranks before its first rank. */
    private record Shape<T>(long firstRank, KeyBits mask, Long2ObjectHashMap<List<Rule<T>>> buckets) {}

    private final Map<KeyBits, Shape<T>> shapesByMask = new HashMap<>();
    private final List<Shape<T>> shapes = new ArrayList<>();
    private int rules;

    /** Adds a rule that ranks after all that were added this way. */
    public void add(Match match, T value) {
        add(match, rules++, value);
    }

    /** Adds a rule. Of those that match, the lowest rank wins. */
    public void add(Match match, long rank, T value) {
        KeyBits mask = KeyBits.maskOf(match);
        Shape<T> shape = shapesByMask.get(mask);
        if (shape == null || rank < shape.firstRank) {
            shapes.removeIf(other -> other.mask.equals(mask));
            shape = new Shape<>(rank, mask, shape == null ? new Long2ObjectHashMap<>() : shape.buckets);
            shapesByMask.put(mask, shape);
            shapes.add(shape);
            shapes.sort(Comparator.comparingLong(Shape::firstRank));
        }
        FlowKey example = KeyBits.exampleOf(match);
        List<Rule<T>> bucket = shape.buckets.computeIfAbsent(mask.hash(example), _ -> new ArrayList<>(1));
        int at = bucket.size();
        while (at > 0 && bucket.get(at - 1).rank > rank) {
            at--;
        }
        bucket.add(
                at,
                new Rule<>(
                        rank,
                        example,
                        Objects.requireNonNullElse(match.sourcePorts(), ALL_PORTS),
                        Objects.requireNonNullElse(match.destinationPorts(), ALL_PORTS),
                        value));
    }

    /** Removes a rule that was added. */
    public void remove(Match match, T value) {
        KeyBits mask = KeyBits.maskOf(match);
        Long2ObjectHashMap<List<Rule<T>>> buckets = requireNonNull(shapesByMask.get(mask)).buckets;
        long hash = mask.hash(KeyBits.exampleOf(match));
        List<Rule<T>> bucket = buckets.get(hash);
        bucket.removeIf(rule -> rule.value.equals(value));
        if (bucket.isEmpty()) {
            buckets.remove(hash);
        }
        if (buckets.isEmpty()) {
            shapesByMask.remove(mask);
            shapes.removeIf(shape -> shape.mask.equals(mask));
        }
    }

    /** The value of the first rule that matches, if one does. */
    public @Nullable T find(FlowKey key) {
        T found = null;
        long foundRank = Long.MAX_VALUE;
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
