package io.tactus.control.broker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tactus.control.network.file.BadFileException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoreTest {
    private static final String FLOWS = """
              changed: {from: a.p, to: z.p, rate: 1mbit, match: {dport: 1}}
              removed: {from: a.p, to: z.p, rate: 1mbit, match: {dport: 2}}
              plain: {from: a.p, to: z.p, rate: 1mbit, match: {dport: 3}}
            """;

    @TempDir
    Path folder;

    private Rig changed() throws IOException {
        Rig rig = new Rig(Rig.THREE_WAYS + FLOWS, Store.open(folder));
        assertThat(folder).isEmptyDirectory();
        rig.put("changed", "rate: 2mbit");
        rig.broker.remove("removed", false);
        rig.put("'); DROP TABLE changes; --", "rate: 15mbit");
        rig.close();
        return rig;
    }

    private static Stream<String> summary(Rig rig) {
        return rig.broker.view().flows().stream()
                .map(flow -> flow.name() + " " + flow.plan().rateBps() + " " + flow.state());
    }

    @Test
    void aRestartedBrokerHasEveryChangeUnderTheNumbersThatItsNodesKnow() throws Exception {
        try (Rig rig = changed()) {
            List<Reservation> before = rig.broker.view().flows();
            rig.start(Rig.THREE_WAYS + FLOWS, Store.open(folder));
            assertThat(summary(rig))
                    .containsExactly(
                            "changed 2000000 ACTIVE",
                            "plain 1000000 ACTIVE",
                            "'); DROP TABLE changes; -- 15000000 ACTIVE");
            assertThat(rig.broker.view().flows().stream().map(flow -> flow.grant(0, true)))
                    .containsExactlyElementsOf(
                            before.stream().map(flow -> flow.grant(0, true)).toList());
            rig.assertNodesAgree();
        }
    }

    @Test
    void theFileWinsForANameThatItHasChangedSinceAndAStoredFlowKeepsItsRoom() throws Exception {
        changed().close();
        String flows = FLOWS.replace("1mbit", "3mbit") + "  late: {from: a.p, to: z.p, rate: 15mbit}";
        try (Rig rig = new Rig(Rig.THREE_WAYS + flows, Store.open(folder))) {
            assertThat(summary(rig))
                    .containsExactly(
                            "changed 3000000 ACTIVE",
                            "removed 3000000 ACTIVE",
                            "plain 3000000 ACTIVE",
                            "late 15000000 BROKEN",
                            "'); DROP TABLE changes; -- 15000000 ACTIVE");
            rig.assertNodesAgree();
        }
    }

    @Test
    void aStoredFlowWhosePortHasGoneIsListedAndKept() throws IOException {
        changed().close();
        try (Rig rig = new Rig(Rig.THREE_WAYS.replace("z: {ports: {p:", "z: {ports: {q:"), Store.open(folder))) {
            assertThat(rig.broker.view().orphans())
                    .singleElement()
                    .extracting(Broker.Orphan::reason)
                    .asString()
                    .contains("\"z.p\" is not a port");
        }
        try (Rig rig = new Rig(Rig.THREE_WAYS, Store.open(folder))) {
            assertThat(summary(rig)).containsExactly("'); DROP TABLE changes; -- 15000000 ACTIVE");
        }
    }

    @ParameterizedTest
    @CsvSource({"newer, version 2", "empty, damaged", "cut, damaged", "scribbled, damaged", "text, damaged"})
    void aDamagedOrNewerStoreIsRefusedByNameAndLeftUntouched(String fault, String message) throws IOException {
        changed().close();
        Path file = folder.resolve("reservations.db");
        byte[] bytes = Files.readAllBytes(file);
        switch (fault) {
            case "newer" -> bytes[63] = 2;
            case "empty" -> bytes = new byte[0];
            case "cut" -> bytes = Arrays.copyOf(bytes, 5000);
            case "scribbled" -> Arrays.fill(bytes, 4096, 4200, (byte) 0x55);
            default -> bytes = "reservations".repeat(20).getBytes(UTF_8);
        }
        Files.write(file, bytes);
        assertThatThrownBy(() -> Store.open(folder))
                .isInstanceOf(BadFileException.class)
                .hasMessageContainingAll(file.toString(), message);
        assertThat(file).hasBinaryContent(bytes);
    }

    @Test
    void aChangeThatCannotBeStoredIsNotMade() throws Exception {
        try (Rig rig = new Rig(Rig.THREE_WAYS, Store.open(folder.resolve("a/state")))) {
            Files.createFile(folder.resolve("a"));
            assertThatThrownBy(() -> rig.put("f", "rate: 1mbit")).hasMessageContainingAll("cannot write", "--state");
            assertThat(summary(rig)).isEmpty();
            rig.assertNodesAgree();
        }
    }
}
