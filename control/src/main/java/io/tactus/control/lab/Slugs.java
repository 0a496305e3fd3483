package io.tactus.control.lab;

import io.tactus.control.network.NodeSpec;
import io.tactus.control.network.Topology;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Users' names, made fit for files, namespaces and containers. */
final class Slugs {
    private static final int MAX_LENGTH = 32;

    private Slugs() {}

    static String of(String name) {
        String slug = name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]+", "-");
        slug = slug.substring(0, Math.min(slug.length(), MAX_LENGTH)).replaceAll("^-|-$", "");
        return slug.isEmpty() ? "x" : slug;
    }

    /** One for each node, no two alike and none of them reserved. */
    static List<String> ofNodes(Topology topology, String... reserved) {
        Set<String> taken = new HashSet<>(List.of(reserved));
        List<String> slugs = new ArrayList<>();
        for (NodeSpec node : topology.nodes()) {
            String slug = of(node.name());
            for (int suffix = 2; !taken.add(slug); suffix++) {
                slug = of(node.name()) + "-" + suffix;
            }
            slugs.add(slug);
        }
        return slugs;
    }
}
