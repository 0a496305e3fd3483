package io.tactus.dataplane.node;

/** What a port's packets are. */
public enum Framing {
    /** The payloads of UDP datagrams. */
    DATAGRAM,
    IP,
    ETHERNET
}
