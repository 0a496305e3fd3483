/** Turns bytes into time: rates, token buckets, the token clock of an egress and emulated delay. Internal. */
@NullMarked
package io.tactus.dataplane.pace;

import org.jspecify.annotations.NullMarked;
