package io.tactus.dataplane.packet;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A first-in, first-out list threaded through its packets. A packet is in one list at most. */
public final class PacketQueue {
    private @Nullable Packet head;
    private @Nullable Packet tail;

    /** This many empty queues. */
    public static PacketQueue[] array(int count) {
        PacketQueue[] queues = new PacketQueue[count];
        Arrays.setAll(queues, _ -> new PacketQueue());
        return queues;
    }

    public boolean isEmpty() {
        return head == null;
    }

    public void add(Packet packet) {
        packet.next = null;
        if (tail == null) {
            head = packet;
        } else {
            tail.next = packet;
        }
        tail = packet;
    }

    public @Nullable Packet peek() {
        return head;
    }

    public @Nullable Packet poll() {
        Packet packet = head;
        if (packet != null) {
            head = packet.next;
            if (head == null) {
                tail = null;
            }
        }
        return packet;
    }

    /** Hands over every packet, in order. */
    public void drain(Consumer<Packet> sink) {
        while (!isEmpty()) {
            sink.accept(remove());
        }
    }

    /** Takes the first packet of a queue that is known to have one. */
    public Packet remove() {
        return requireNonNull(poll());
    }
}
