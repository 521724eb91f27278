//! Reads texture files: each once, whatever it is called, and no more of them than a machine can be expected to hold.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::SystemTime;

use parking_lot::Mutex;

use super::{Image, Pixels, Texture, TextureError, TextureFilter, TextureKind, Wrap};

/// No further file is read while the pictures of those before it take this many bytes.
const MAX_TEXTURE_BYTES: u64 = 1 << 32;

/// A file's length and time of change.
pub(super) type Stamp = Option<(u64, SystemTime)>;

pub(super) fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// A texture, for as long as anything else holds its image.
struct Read(Weak<Image>, [Wrap; 2], TextureFilter, TextureKind);

impl Read {
    fn texture(&self) -> Option<Texture> {
        Some(Texture { image: self.0.upgrade()?, wrap: self.1, filter: self.2, kind: self.3 })
    }

    fn bytes(&self) -> u64 {
        self.0.upgrade().map_or(0, |image| {
            let texel = if matches!(image.pixels(), Pixels::Rgba32F(_)) { 16 } else { 4 };
            image.size().into_iter().map(u64::from).product::<u64>() * texel
        })
    }
}

#[derive(Default)]
pub(super) struct Files(Mutex<BTreeMap<(PathBuf, Stamp), Read>>);

impl Files {
    pub(super) fn read(&self, path: &Path) -> Result<Texture, TextureError> {
        self.read_within(path, MAX_TEXTURE_BYTES)
    }

    fn read_within(&self, path: &Path, limit: u64) -> Result<Texture, TextureError> {
        let key = (path.canonicalize().unwrap_or_else(|_| path.into()), stamp(path));
        let mut known = self.0.lock();
        if let Some(texture) = known.get(&key).and_then(Read::texture) {
            return Ok(texture);
        }
        known.retain(|_, read| read.0.strong_count() > 0);
        if known.values().map(Read::bytes).sum::<u64>() >= limit {
            let why = format!("the textures before it are over the limit of {} MiB", limit >> 20);
            return Err(TextureError::File { path: path.into(), why });
        }
        drop(known);
        let texture = Texture::from_file(path)?;
        self.0.lock().insert(key, Read(Arc::downgrade(&texture.image), texture.wrap, texture.filter, texture.kind));
        Ok(texture)
    }

    /// Has a file read anew, even if its length and time stay the same.
    pub(super) fn forget(&self, path: &Path) {
        path.canonicalize().into_iter().for_each(|path| self.0.lock().retain(|(known, _), _| *known != path));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_once_and_none_beyond_the_limit() {
        let (folder, files) = (tempfile::tempdir().unwrap(), Files::default());
        std::fs::create_dir(folder.path().join("inner")).unwrap();
        let [first, again, second] = ["a.png", "inner/../a.png", "b.png"].map(|name| folder.path().join(name));
        [&first, &second].into_iter().for_each(|path| ::image::RgbaImage::new(512, 512).save(path).unwrap());

        let held = files.read_within(&first, 1 << 20).unwrap();
        assert_eq!(files.read_within(&again, 1 << 20).unwrap().image.id(), held.image.id());
        let refusal = files.read_within(&second, 1 << 20).unwrap_err().to_string();
        assert!(refusal.contains("b.png") && refusal.contains("limit of 1 MiB"), "{refusal}");
        drop(held);
        assert_eq!(files.read_within(&second, 1 << 20).unwrap().image.size(), [512; 2]);
    }
}
