/**
 * A node without its sockets: ports and links in, egresses out, and the time as an argument.
 *
 * <pre>
 * Ingress ─ Entry ─┐                ┌─ PortExit ─ Outlet
 *                  ├─ Egresses ─ Egress
 * LinkInput ───────┘                └─ LinkExit ─ Outlet
 * </pre>
 *
 * Internal.
 */
@NullMarked
package io.tactus.dataplane.node;

import org.jspecify.annotations.NullMarked;
