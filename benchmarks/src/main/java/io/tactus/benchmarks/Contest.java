package io.tactus.benchmarks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Contenders that do the same work in turn, round after round, so that they all meet the same machine. */
final class Contest {
    /** One round of one contender. */
    interface Trial {
        double measure() throws IOException, InterruptedException;
    }

    /** A contender, and its rounds so far. */
    record Entry(String name, Trial trial, List<Double> rounds) {
        double median() {
            return rounds.stream().sorted().toList().get(rounds.size() / 2);
        }

        /** The ratio of the medians, which should reach the target. */
        Figure over(Entry peer, double target) {
            return new Figure(name + " over " + peer.name, median() / peer.median(), "x", true, target);
        }
    }

    private final List<Entry> entries = new ArrayList<>();
    private final String work;
    private final String unit;

    Contest(String work, String unit) {
        this.work = work;
        this.unit = unit;
    }

    Entry add(String name, Trial trial) {
        entries.add(new Entry(name, trial, new ArrayList<>()));
        return entries.getLast();
    }

    /** For a contender that lives on between rounds: one round comes first that does not count. */
    Entry addWarm(String name, Trial trial) throws IOException, InterruptedException {
        trial.measure();
        return add(name, trial);
    }

    /** Runs the rounds, and prints each one's median and range. */
    void run() throws IOException, InterruptedException {
        for (int round = 0; round < Benchmarks.ROUNDS; round++) {
            for (Entry entry : entries) {
                entry.rounds.add(entry.trial.measure());
            }
        }
        System.out.printf(Locale.ROOT, "%n%s, in %s (median of %d, and range)%n", work, unit, Benchmarks.ROUNDS);
        for (Entry entry : entries) {
            System.out.printf(
                    Locale.ROOT,
                    "  %-44s %10.3f  (%.3f to %.3f)%n",
                    entry.name,
                    entry.median(),
                    Collections.min(entry.rounds),
                    Collections.max(entry.rounds));
        }
    }
}
