package io.tactus.control.traffic;

import io.tactus.dataplane.node.Lane;

/** A generator that feeds one lane. */
record DrawnFeed(Generator generator, Entrance entrance, Lane lane) implements Feed {
    @Override
    public boolean advance() {
        return generator.advance();
    }

    @Override
    public long timeNanos() {
        return generator.timeNanos();
    }

    @Override
    public int enter(long entryNanos, long nowNanos) {
        return entrance.enter(lane, generator.lengthBytes(), entryNanos, nowNanos);
    }
}
