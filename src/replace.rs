//! Writing a file so that it is never seen half written.

use std::io::{self, Write};
use std::path::Path;

/// Gives a file new contents by way of a temporary file beside it, so that a full disk or a killed process leaves
/// the earlier contents whole.
///
/// Symbolic links are followed and the earlier file's permissions are kept. A device or a pipe is written directly.
pub fn replace_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> io::Result<()> {
    let earlier = path.as_ref().metadata().ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return std::fs::write(path, contents);
    }
    let path = path.as_ref().canonicalize().unwrap_or_else(|_| path.as_ref().to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened here, the file gets the usual permissions rather than a temporary's, and errors leave its name out.
    let create = |name: &Path| std::fs::File::create_new(name);
    let mut temporary = tempfile::Builder::new().prefix(".shadepass-").make_in(folder, create)?;
    temporary.as_file_mut().write_all(contents.as_ref())?;
    if let Some(earlier) = earlier {
        // Some file systems have no permissions to set.
        temporary.as_file().set_permissions(earlier.permissions()).ok();
        // Some tell of a full disk only now, and a crash must not leave an empty file in place of the earlier one.
        temporary.as_file().sync_data()?;
    }
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Read;

    use super::*;

    #[test]
    fn the_earlier_file_is_never_written_into() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("picture");
        fs::write(&path, "earlier").unwrap();
        let mut held = fs::File::open(&path).unwrap();
        replace_file(&path, "later").unwrap();

        let mut earlier = String::new();
        held.read_to_string(&mut earlier).unwrap();
        assert_eq!([earlier, fs::read_to_string(&path).unwrap()], ["earlier", "later"]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_new_file_has_the_usual_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let [usual, ours] = ["usual", "ours"].map(|name| folder.path().join(name));
        fs::write(&usual, "").unwrap();
        replace_file(&ours, "").unwrap();
        assert_eq!(ours.metadata().unwrap().permissions(), usual.metadata().unwrap().permissions());
    }
}
