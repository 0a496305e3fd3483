/** Plans and results, as tables and as JSON. Internal. */
@NullMarked
package io.tactus.control.report;

import org.jspecify.annotations.NullMarked;
