/** Pooled off-heap packets, the lists and batches that hold them, and the reasons for dropping one. Internal. */
@NullMarked
package io.tactus.dataplane.packet;

import org.jspecify.annotations.NullMarked;
