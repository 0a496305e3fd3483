/**
 * Puts a node on real sockets and real time. Each socket or device is a Netty channel whose pipeline carries batches
 * of pooled packets. Only this package and those below it know sockets or read a clock. Internal.
 */
@NullMarked
package io.tactus.dataplane.io;

import org.jspecify.annotations.NullMarked;
