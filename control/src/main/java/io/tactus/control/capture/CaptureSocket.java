package io.tactus.control.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.UUID;

/** Where a node takes captures: in a folder that only its user can enter, which every network namespace shares. */
final class CaptureSocket {
    private CaptureSocket() {}

    /** The socket of one node of one network file. */
    static UnixDomainSocketAddress of(Path networkFile, String node) throws IOException {
        String name = UUID.nameUUIDFromBytes((networkFile.toRealPath() + "\n" + node).getBytes(UTF_8))
                .toString();
        return UnixDomainSocketAddress.of(folder().resolve(name));
    }

    private static Path folder() throws IOException {
        try {
            // A new file shows who we are, also where the user has no name.
            Path probe = Files.createTempFile("tactus-", "");
            Object user = Files.getAttribute(probe, "unix:uid");
            Files.delete(probe);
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
        } catch (UnsupportedOperationException e) {
            throw new IOException("captures need a Unix system", e);
        }
    }
}
