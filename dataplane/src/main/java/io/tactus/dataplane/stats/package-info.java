/** Counts every packet in and out of a node, and records delays. Internal. */
@NullMarked
package io.tactus.dataplane.stats;

import org.jspecify.annotations.NullMarked;
