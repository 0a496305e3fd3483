package io.tactus.control.cli;

import io.tactus.control.report.ResultTables;
import io.tactus.control.report.Results;
import java.io.Console;
import java.io.PrintWriter;
import org.jspecify.annotations.Nullable;

/** The table of flows while they run: redrawn in place on a terminal, and otherwise logged as progress. */
final class LiveTable {
    private final PrintWriter screen;
    private final boolean inPlace;
    private @Nullable Results previous;
    private long linesShown;

    @SuppressWarnings("SystemConsoleNull") // Since JDK 25 it is null again without a terminal.
    LiveTable(Output output) {
        Console console = System.console();
        inPlace = console != null && console.isTerminal() && !output.isJson() && !"dumb".equals(System.getenv("TERM"));
        screen = inPlace ? output.out() : output.err();
    }

    void show(Results results) {
        String text = "\n" + ResultTables.flows(results, previous).text();
        previous = results;
        erase();
        // With wrapping off, a narrow window cannot change the number of lines to erase.
        screen.print(inPlace ? "\033[?7l" + text + "\033[?7h" : text);
        screen.flush();
        linesShown = text.lines().count();
    }

    void erase() {
        if (inPlace && linesShown > 0) {
            screen.print("\r\033[" + linesShown + "A\033[J");
            linesShown = 0;
        }
    }
}
