package io.tactus.control.access;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;

/** Where this user's files are kept. */
public final class UserFolders {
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
        // A new file shows who we are, also where the user has no name.
        Path probe = Files.createTempFile("tactus-", "");
        Object user;
        try {
            user = Files.getAttribute(probe, "unix:uid");
        } catch (UnsupportedOperationException _) {
            // On Windows, the temporary folder is the user's own.
            return Files.createDirectories(probe.resolveSibling("tactus"));
        } finally {
            Files.delete(probe);
        }
        Path folder = probe.resolveSibling("tactus-" + user);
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
}
