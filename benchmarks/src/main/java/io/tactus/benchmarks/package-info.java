/** Runs Tactus and its peers in turn on one machine, and prints their ratios. */
@NullMarked
package io.tactus.benchmarks;

import org.jspecify.annotations.NullMarked;
