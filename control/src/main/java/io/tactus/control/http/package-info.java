/** A small HTTP server on Netty, with the limits and the rules of access that every route shares. */
@NullMarked
package io.tactus.control.http;

import org.jspecify.annotations.NullMarked;
