/** Keeps queues short: CoDel for one queue, and hashed flow queues for best effort. Internal. */
@NullMarked
package io.tactus.dataplane.aqm;

import org.jspecify.annotations.NullMarked;
