package io.tactus.control.broker;

import java.io.IOException;

/** A change that could not be made just now, and has changed nothing. */
public final class UnavailableException extends IOException {
    private static final long serialVersionUID = 1;

    UnavailableException(String message) {
        super(message);
    }
}
