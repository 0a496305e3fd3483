/** Pooled off-heap packets, the lists and batches that hold them, and the reasons for dropping one. {@code docs/library.md} says what is supported. */
@NullMarked
package io.tactus.dataplane.packet;

import org.jspecify.annotations.NullMarked;
