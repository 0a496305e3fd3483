/** Runs some or all of a network's nodes in this process, on real sockets. Internal. */
@NullMarked
package io.tactus.control.run;

import org.jspecify.annotations.NullMarked;
