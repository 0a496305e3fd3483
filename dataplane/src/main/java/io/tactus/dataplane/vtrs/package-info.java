/**
 * The Virtual Time Reference System, as section II of the BCSQ paper gives it: the edge conditioner, the stamps, and
 * the neighbours' clocks that stamps are translated between. Internal.
 */
@NullMarked
package io.tactus.dataplane.vtrs;

import org.jspecify.annotations.NullMarked;
