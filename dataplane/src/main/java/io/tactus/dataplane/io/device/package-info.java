/** What a transport offers the pipelines, with every offload hidden behind it, and the portable transport. Internal. */
@NullMarked
package io.tactus.dataplane.io.device;

import org.jspecify.annotations.NullMarked;
