package io.tactus.benchmarks;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** The rounds of one benchmark, for Tactus and for a peer. */
final class Comparison implements Outcome {
    private static final double MOST_BYTES_PER_PACKET = 1;

    private final List<Double> ours = new ArrayList<>();
    private final List<Double> theirs = new ArrayList<>();
    private final String work;
    private final String peer;
    private final String unit;
    private final double targetRatio;
    private double packets;
    private long allocatedBytes;

    Comparison(String work, String peer, String unit, double targetRatio) {
        this.work = work;
        this.peer = peer;
        this.unit = unit;
        this.targetRatio = targetRatio;
    }

    void addOurs(double figure, double roundPackets, long roundAllocatedBytes) {
        ours.add(figure);
        packets += roundPackets;
        allocatedBytes += roundAllocatedBytes;
    }

    void addTheirs(double figure) {
        theirs.add(figure);
    }

    @Override
    public boolean print() {
        double ratio = median(ours) / median(theirs);
        double bytesPerPacket = allocatedBytes / packets;
        System.out.println(work);
        printRounds("tactus", ours);
        printRounds(peer, theirs);
        System.out.printf(
                Locale.ROOT,
                "  %-16s %8.2f x  (target %.1f or more: %s)%n",
                "ratio",
                ratio,
                targetRatio,
                verdict(ratio >= targetRatio));
        System.out.printf(
                Locale.ROOT,
                "  %-16s %8.3f bytes a packet  (target under %.0f: %s)%n",
                "heap allocated",
                bytesPerPacket,
                MOST_BYTES_PER_PACKET,
                verdict(bytesPerPacket < MOST_BYTES_PER_PACKET));
        return ratio >= targetRatio && bytesPerPacket < MOST_BYTES_PER_PACKET;
    }

    private void printRounds(String name, List<Double> rounds) {
        System.out.printf(
                Locale.ROOT,
                "  %-16s %8.3f %s  (median of %d, from %.3f to %.3f)%n",
                name,
                median(rounds),
                unit,
                rounds.size(),
                Collections.min(rounds),
                Collections.max(rounds));
    }

    private static String verdict(boolean met) {
        return met ? "met" : "MISSED";
    }

    private static double median(List<Double> rounds) {
        return rounds.stream().sorted().toList().get(rounds.size() / 2);
    }
}
