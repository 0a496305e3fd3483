/**
 * The Linux transport: system calls through the foreign-function API, on descriptors that join Netty's epoll loop.
 * Constants and structure layouts are those of x86-64 and AArch64. Internal.
 */
@NullMarked
package io.tactus.dataplane.io.linux;

import org.jspecify.annotations.NullMarked;
