package io.tactus.dataplane.fabric;

/**
 * The reserved traffic in one crosspoint, since the start. A packet counts bit by bit as it comes and goes.
 *
 * @param input i
 * @param output j
 * @param rateBps Rij
 * @param greatestBytes the most that it has held
 * @param meanBytes its mean over time
 */
public record CrosspointCounts(int input, int output, long rateBps, double greatestBytes, double meanBytes) {}
