package io.tactus.control.run;

import io.tactus.control.api.Uplink;
import io.tactus.control.broker.Agent;
import io.tactus.control.watch.Sample;
import java.io.IOException;
import java.util.List;

/** What a process's nodes answer to: a broker of its own, or one elsewhere. */
public interface ControlPlane extends AutoCloseable {
    /** Called before the nodes' ports open. */
    void join(List<Agent> agents) throws IOException;

    /** Takes the indices of the links that a node finds dead. */
    void hear(int node, List<Integer> deadLinks);

    void take(Sample sample);

    /** Called once the nodes forward. */
    default void open() throws IOException {}

    @Override
    void close() throws IOException;

    /** For nodes whose broker is another process. */
    static ControlPlane of(Uplink uplink) {
        return new ControlPlane() {
            private List<Agent> joined = List.of();

            @Override
            public void join(List<Agent> agents) {
                joined = agents;
            }

            @Override
            public void open() {
                joined.forEach(uplink::add);
            }

            @Override
            public void hear(int node, List<Integer> deadLinks) {
                uplink.report(node, deadLinks);
            }

            @Override
            public void take(Sample sample) {
                uplink.send(sample);
            }

            @Override
            public void close() {
                uplink.close();
            }
        };
    }
}
