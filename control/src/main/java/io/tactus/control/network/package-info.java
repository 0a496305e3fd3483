/** A network as its file describes it, in values that are known to be valid. Internal. */
@NullMarked
package io.tactus.control.network;

import org.jspecify.annotations.NullMarked;
