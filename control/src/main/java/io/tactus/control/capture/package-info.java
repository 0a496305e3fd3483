/** Shows a running port's packets to another process, as pcapng over a Unix socket. Internal. */
@NullMarked
package io.tactus.control.capture;

import org.jspecify.annotations.NullMarked;
