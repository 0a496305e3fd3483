/** Who may reach a broker, and where it is: the token, TLS, and the user's own folders. */
@NullMarked
package io.tactus.control.access;

import org.jspecify.annotations.NullMarked;
