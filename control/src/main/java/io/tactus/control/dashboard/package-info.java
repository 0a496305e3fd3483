/** The live page at the control address, and the JSON that it and {@code tactus top} read. Its routes under /dashboard are internal. */
@NullMarked
package io.tactus.control.dashboard;

import org.jspecify.annotations.NullMarked;
