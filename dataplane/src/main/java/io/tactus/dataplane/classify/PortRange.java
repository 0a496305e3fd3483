package io.tactus.dataplane.classify;

/** Transport ports from {@code first} to {@code last}, both included. */
public record PortRange(int first, int last) {}
