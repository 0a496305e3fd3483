/** Processes and network namespaces for the integration tests and the benchmarks. Each cleans up what it made. */
@NullMarked
package io.tactus.testbed;

import org.jspecify.annotations.NullMarked;
