/** The broker over HTTP: its routes, the WebSocket that each node keeps to it, and the clients of both. */
@NullMarked
package io.tactus.control.api;

import org.jspecify.annotations.NullMarked;
