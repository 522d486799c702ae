//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Origin, Result};

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// Writes beside the file and then renames, so a failure leaves an existing file as it was. The file keeps its
/// permissions, and a symbolic link is followed. A pipe or a device is written directly.
pub(crate) fn write_atomically(
    path: impl AsRef<Path>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    origin: Origin,
) -> Result<()> {
    let path = path.as_ref();
    replace(path, content).map_err(|cause| Error::File {
        path: path.to_owned(),
        row: None,
        column: None,
        message: format!("cannot be written: {cause}"),
        location: origin,
    })
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        content(&mut out)?;
        out.flush()
    };
    // Opening it finds a read-only file, which a rename would replace regardless.
    let permissions = match File::options().write(true).open(path) {
        Ok(file) if !file.metadata()?.is_file() => return fill(&file),
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let target = follow_links(std::path::absolute(path)?);
    let folder = target.parent().unwrap_or(&target);
    let scratch = tempfile::Builder::new().prefix(".wdro-").make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        scratch.as_file().set_permissions(permissions)?;
    }
    fill(scratch.as_file())?;
    scratch.as_file().sync_all()?;
    scratch.persist(&target)?;
    Ok(())
}

/// Unlike `fs::canonicalize`, this also follows a link to a file that is not there yet.
fn follow_links(mut path: PathBuf) -> PathBuf {
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    path
}

#[cfg(test)]
mod tests {
    use std::panic::Location;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_file_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.lp");
        fs::write(&path, "old").unwrap();
        let fails = |out: &mut dyn Write| out.write_all(&[0; 100_000]).and(Err(io::Error::other("disk full")));
        let error = write_atomically(&path, fails, Location::caller()).unwrap_err();
        assert!(error.to_string().ends_with("plan.lp: cannot be written: disk full"), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (link, file) = (folder.path().join("link"), folder.path().join("file"));
        symlink("file", &link).unwrap();
        write_atomically(&link, |out| out.write_all(b"old"), Location::caller()).unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        write_atomically(&link, |out| out.write_all(b"new"), Location::caller()).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}
