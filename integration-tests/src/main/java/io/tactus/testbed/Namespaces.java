package io.tactus.testbed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** Network namespaces in a row, each joined to the next by a veth pair. Needs root. */
public final class Namespaces implements AutoCloseable {
    private final List<String> names = new ArrayList<>();

    private Namespaces() {}

    /** Wire i is 192.168.i.0/24, with .1 in namespace i and .2 in the next. */
    public static Namespaces chain(int count) throws IOException, InterruptedException {
        Namespaces chain = new Namespaces();
        try {
            for (int i = 0; i < count; i++) {
                chain.add();
            }
            return chain;
        } catch (IOException e) {
            chain.close();
            throw e;
        }
    }

    public static boolean isPossible() {
        try (Namespaces _ = chain(1)) {
            return Files.isWritable(Path.of("/dev/net/tun"));
        } catch (IOException | InterruptedException _) {
            return false;
        }
    }

    private void add() throws IOException, InterruptedException {
        int index = names.size();
        String name =
                "tactus-test-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
        Host.HERE.run("ip", "netns", "add", name);
        names.add(name);
        host(index).run("ip", "link", "set", "lo", "up");
        if (index > 0) {
            host(index - 1).run("ip", "link", "add", "next", "type", "veth", "peer", "name", "previous", "netns", name);
            bringUp(index - 1, "next", "192.168." + (index - 1) + ".1/24");
            bringUp(index, "previous", "192.168." + (index - 1) + ".2/24");
        }
    }

    private void bringUp(int index, String device, String address) throws IOException, InterruptedException {
        host(index).run("ip", "address", "add", address, "dev", device);
        host(index).run("ip", "link", "set", device, "up");
    }

    public Host host(int index) {
        return new Host(List.of("ip", "netns", "exec", names.get(index)));
    }

    @Override
    public void close() throws IOException {
        for (String name : names) {
            new ProcessBuilder("ip", "netns", "delete", name)
                    .inheritIO()
                    .start()
                    .onExit()
                    .join();
        }
    }
}
