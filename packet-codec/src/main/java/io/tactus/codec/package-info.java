/**
 * Flyweights over packet headers. Each is made once, pointed at a place in a buffer with {@code wrap}, and reads and
 * writes that place in network byte order without allocating. Check {@code isValid} before trusting a field.
 * {@code docs/library.md} names the classes that are supported.
 */
@NullMarked
package io.tactus.codec;

import org.jspecify.annotations.NullMarked;
