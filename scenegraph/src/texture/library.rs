//! Textures by name: set by the application, supplied by its callback, or found on a search path.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::RwLock;
use shadepass_compiler::text::find_file_in;

use super::files::{Files, Stamp, stamp};
use super::{RenderedMap, Texture, TextureError};

type Callback = Arc<dyn Fn(&str) -> Option<Texture> + Send + Sync>;

/// The textures of a scene. Every method takes `&self`, so it can be used from any thread, also during a frame.
///
/// A clone starts with the same textures, sharing their pixels, and changes on its own.
#[derive(Default)]
pub struct TextureLibrary(RwLock<Shelves>);

#[derive(Clone, Default)]
struct Shelves {
    revision: u64,
    explicit: BTreeMap<String, Arc<Texture>>,
    rendered: BTreeMap<String, RenderedMap>,
    callback: Option<Callback>,
    search_path: Vec<PathBuf>,
    found: BTreeMap<String, Found>,
    files: Arc<Files>,
}

/// The remembered result of asking the callback and the search path.
#[derive(Clone)]
struct Found {
    result: Result<Arc<Texture>, TextureError>,
    file: Option<(PathBuf, Stamp)>,
}

impl Clone for TextureLibrary {
    fn clone(&self) -> Self {
        Self(RwLock::new(self.0.read().clone()))
    }
}

impl std::fmt::Debug for TextureLibrary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shelves = self.0.read();
        f.debug_struct("TextureLibrary")
            .field("set", &shelves.explicit.keys())
            .field("rendered", &shelves.rendered.keys())
            .field("search_path", &shelves.search_path)
            .finish_non_exhaustive()
    }
}

impl TextureLibrary {
    /// The texture that a shader means by `name`.
    ///
    /// It is looked for among those [set](Self::set), then asked of the [callback](Self::set_callback), then looked
    /// for on the [search path](Self::set_search_path) and in the working directory. The answer is remembered, a
    /// failure too.
    pub fn get(&self, name: &str) -> Result<Arc<Texture>, TextureError> {
        let shelves = self.0.read();
        if let Some(texture) = shelves.explicit.get(name) {
            return Ok(texture.clone());
        }
        if shelves.rendered.contains_key(name) {
            return Err(TextureError::Rendered(name.into()));
        }
        if let Some(found) = shelves.found.get(name) {
            return found.result.clone();
        }
        let revision = shelves.revision;
        // Unlocked, so that a slow file holds up nobody and the callback may use the library.
        drop(shelves);
        let found = self.search(name);
        let mut shelves = self.0.write();
        if shelves.revision != revision {
            return found.result;
        }
        shelves.found.entry(name.into()).or_insert(found).result.clone()
    }

    /// Reads a file as those on the search path are read: it shares its image with any texture that this library
    /// has read from it and that is still in use, and counts towards the limit on all of those.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Texture, TextureError> {
        let files = self.0.read().files.clone();
        files.read(path.as_ref())
    }

    /// Asks the callback, and then the search path.
    fn search(&self, name: &str) -> Found {
        let (callback, mut folders) = {
            let shelves = self.0.read();
            (shelves.callback.clone(), shelves.search_path.clone())
        };
        if let Some(texture) = callback.and_then(|callback| callback(name)) {
            return Found { result: Ok(Arc::new(texture)), file: None };
        }
        if !folders.iter().any(|folder| folder == Path::new(".")) {
            folders.push(".".into());
        }
        let Some(path) = find_file_in(&folders, name) else {
            return Found { result: Err(TextureError::NotFound { name: name.into(), searched: folders }), file: None };
        };
        // Stamped first, so that a change made during the read is noticed.
        let stamp = stamp(&path);
        Found { result: self.read_file(&path).map(Arc::new), file: Some((path, stamp)) }
    }

    fn change<R>(&self, change: impl FnOnce(&mut Shelves) -> R) -> R {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let mut shelves = self.0.write();
        shelves.revision = NEXT.fetch_add(1, Ordering::Relaxed);
        change(&mut shelves)
    }

    /// Changes whenever [`get`](Self::get) may give a new answer for some name. Libraries that differ never agree on it.
    pub fn revision(&self) -> u64 {
        self.0.read().revision
    }

    /// Gives a name to a [`Texture`] or [`Image`](super::Image), in place of whatever had it.
    pub fn set(&self, name: impl Into<String>, texture: impl Into<Texture>) {
        let (name, texture) = (name.into(), Arc::new(texture.into()));
        self.change(|shelves| {
            shelves.forget(&name);
            shelves.explicit.insert(name, texture);
        });
    }

    /// Gives a name to a map that is rendered on the fly, in place of whatever had it.
    pub fn declare(&self, name: impl Into<String>, map: RenderedMap) -> Result<(), TextureError> {
        map.validate()?;
        let name = name.into();
        self.change(|shelves| {
            shelves.forget(&name);
            shelves.rendered.insert(name, map);
        });
        Ok(())
    }

    /// The rendered map of this name.
    pub fn rendered_map(&self, name: &str) -> Option<RenderedMap> {
        self.0.read().rendered.get(name).cloned()
    }

    /// Forgets whatever has this name.
    pub fn remove(&self, name: &str) {
        self.change(|shelves| shelves.forget(name));
    }

    /// Lets the application supply textures when they are first needed; `None` goes on to the search path.
    pub fn set_callback(&self, callback: impl Fn(&str) -> Option<Texture> + Send + Sync + 'static) {
        self.change(|shelves| {
            shelves.callback = Some(Arc::new(callback));
            shelves.found.clear();
        });
    }

    /// The folders in which files are looked for, in order.
    pub fn search_path(&self) -> Vec<PathBuf> {
        self.0.read().search_path.clone()
    }

    /// Replaces the folders in which files are looked for.
    pub fn set_search_path(&self, folders: impl IntoIterator<Item = impl Into<PathBuf>>) {
        let folders: Vec<PathBuf> = folders.into_iter().map(Into::into).collect();
        if folders != self.search_path() {
            self.change(|shelves| {
                shelves.search_path = folders;
                shelves.found.clear();
            });
        }
    }

    /// Adds a folder to the end of the search path.
    pub fn add_search_path(&self, folder: impl Into<PathBuf>) {
        let folder = folder.into();
        if !self.search_path().contains(&folder) {
            self.change(|shelves| {
                shelves.search_path.push(folder);
                shelves.found.clear();
            });
        }
    }

    /// Forgets what the callback or the search path gave for a name, so that it is asked for again.
    pub fn invalidate(&self, name: &str) {
        self.change(|shelves| {
            if let Some((path, _)) = shelves.found.remove(name).and_then(|found| found.file) {
                shelves.files.forget(&path);
            }
        });
    }

    /// Reads again the files that have changed, and looks again for those that were missing or broken.
    ///
    /// A file that can no longer be read keeps its last good texture; the errors of those are returned.
    pub fn reload(&self) -> Vec<TextureError> {
        let is_stale = |found: &Found| found.file.as_ref().map_or(found.result.is_err(), |f| stamp(&f.0) != f.1);
        let known = self.0.read().found.clone();
        let mut errors = Vec::new();
        for (name, old) in known.into_iter().filter(|entry| is_stale(&entry.1)) {
            let new = self.search(&name);
            match (&old.result, &new.result) {
                (Ok(_), Err(error)) => errors.push(error.clone()),
                (Err(_), Err(_)) if new.file.is_none() => {}
                _ => drop(self.change(|shelves| shelves.found.insert(name, new))),
            }
        }
        errors
    }

    /// The files that have been read, whether or not they could be decoded.
    pub fn files(&self) -> Vec<PathBuf> {
        self.0.read().found.values().filter_map(|found| Some(found.file.as_ref()?.0.clone())).collect()
    }
}

impl Shelves {
    fn forget(&mut self, name: &str) {
        self.explicit.remove(name);
        self.rendered.remove(name);
        self.found.remove(name);
    }
}
