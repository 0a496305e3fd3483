/** Finds the first rule that a packet's addresses, protocol and ports match. Internal. */
@NullMarked
package io.tactus.dataplane.classify;

import org.jspecify.annotations.NullMarked;
