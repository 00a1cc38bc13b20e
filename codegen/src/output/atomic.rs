//! Replaces files so that no reader ever sees half of one.

use crate::Error;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// New contents beside their target. Dropping it cleans up.
struct Staged {
    temporary: PathBuf,
    target: PathBuf,
}

impl Drop for Staged {
    fn drop(&mut self) {
        // After a rename there is nothing left to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}

/// All are written before any is replaced, so a full disk changes none.
pub fn replace_all<'a>(files: impl Iterator<Item = (&'a Path, &'a str)>) -> Result<(), Error> {
    let staged: Vec<Staged> = files
        .map(|(path, text)| stage(path, text).map_err(Error::io(path)))
        .collect::<Result<_, _>>()?;
    staged.iter().try_for_each(|file| {
        fs::rename(&file.temporary, &file.target).map_err(Error::io(&file.target))
    })
}

fn stage(path: &Path, text: &str) -> io::Result<Staged> {
    // Replace what a link points to, and not the link.
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    fs::create_dir_all(target.parent().unwrap_or(Path::new("")))?;
    let mut attempt = 0_u32;
    let (mut file, staged) = loop {
        let temporary =
            target.with_file_name(format!(".syncgen-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&temporary) {
            Ok(file) => break (file, Staged { temporary, target }),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            Err(error) => return Err(error),
        }
    };
    file.write_all(text.as_bytes())?;
    if let Ok(metadata) = fs::metadata(&staged.target) {
        file.set_permissions(metadata.permissions())?;
    }
    Ok(staged)
}
