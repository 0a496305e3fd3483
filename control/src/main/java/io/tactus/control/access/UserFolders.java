package io.tactus.control.access;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import org.jspecify.annotations.Nullable;

/** Where this user's files are kept. */
public final class UserFolders {
    private static @Nullable Object knownUser;

    private UserFolders() {}

    /** For what outlasts a reboot, as the XDG Base Directory Specification has it. It may not exist, or be writable. */
    public static Path state() {
        String base = System.getenv().getOrDefault("XDG_STATE_HOME", "");
        String home = System.getenv().getOrDefault("HOME", System.getProperty("user.home"));
        return (base.startsWith("/") ? Path.of(base) : Path.of(home.equals("?") ? "/" : home, ".local", "state"))
                .resolve("tactus");
    }

    /** For running processes: a folder that only this user can enter, which every network namespace shares. */
    public static Path running() throws IOException {
        Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
        Object user;
        try {
            user = user();
        } catch (UnsupportedOperationException _) {
            // On Windows, the temporary folder is the user's own.
            return Files.createDirectories(temporary.resolve("tactus"));
        }
        Path folder = temporary.resolve("tactus-" + user);
        var ownerOnly = PosixFilePermissions.fromString("rwx------");
        try {
            Files.createDirectory(folder, PosixFilePermissions.asFileAttribute(ownerOnly));
        } catch (FileAlreadyExistsException e) {
            PosixFileAttributes found =
                    Files.readAttributes(folder, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
            if (!found.isDirectory()
                    || !found.permissions().equals(ownerOnly)
                    || !Files.getAttribute(folder, "unix:uid").equals(user)) {
                throw new IOException(folder + " is not a folder of this user's alone", e);
            }
        }
        return folder;
    }

    /** A new file shows who we are, also where the user has no name. */
    private static synchronized Object user() throws IOException {
        if (knownUser == null) {
            Path probe = Files.createTempFile("tactus-", "");
            try {
                knownUser = Files.getAttribute(probe, "unix:uid");
            } finally {
                Files.delete(probe);
            }
        }
        return knownUser;
    }
}
