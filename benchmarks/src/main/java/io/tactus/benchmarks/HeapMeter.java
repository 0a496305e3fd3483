package io.tactus.benchmarks;

import io.tactus.testbed.Child;
import io.tactus.testbed.Host;
import java.io.IOException;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Reads how much heap another JVM has allocated. It asks with {@code jcmd}, which also reaches into a namespace. */
final class HeapMeter {

    private HeapMeter() {}

    /** The sum over the threads whose names start so. The JVM gives each figure to three digits or more. */
    static long allocatedBytes(String prefix, Child... jvms) throws IOException, InterruptedException {
        Path jcmd = Path.of(System.getProperty("java.home", ""), "bin", "jcmd");
        long bytes = 0;
        for (Child jvm : jvms) {
            String threads = Host.HERE.run(jcmd, jvm.pid(), "Thread.print", "-e");
            bytes += Pattern.compile("^\"" + prefix + ".* allocated=(\\d+)([BKMG])", Pattern.MULTILINE)
                    .matcher(threads)
                    .results()
                    .mapToLong(figure -> Long.parseLong(figure.group(1)) << (10 * "BKMG".indexOf(figure.group(2))))
                    .reduce(Long::sum)
                    .orElseThrow(() -> new IOException("jcmd gave no allocation figures:\n" + threads));
        }
        return bytes;
    }

    /** What is left after a full collection. */
    static long liveBytes(Child jvm) throws IOException, InterruptedException {
        String classes = Host.HERE.run(
                Path.of(System.getProperty("java.home", ""), "bin", "jcmd"), jvm.pid(), "GC.class_histogram");
        // The collector leaves some dead space in place, as fillers.
        return Pattern.compile("^ *\\d+: +\\d+ +(\\d+) +(\\S+)", Pattern.MULTILINE)
                .matcher(classes)
                .results()
                .filter(row -> !row.group(2).contains("jdk.internal.vm.Filler"))
                .mapToLong(row -> Long.parseLong(row.group(1)))
                .sum();
    }
}
