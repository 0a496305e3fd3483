/** Measures of any scheduler, from the arrivals and transmissions of one link. They are for simulated runs. Internal. */
@NullMarked
package io.tactus.dataplane.measure;

import org.jspecify.annotations.NullMarked;
