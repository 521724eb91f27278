//! Reads ahead for the names of pictures that a scene uses as textures.

use std::fs::File;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use shadepass_scenegraph::text;

use crate::syntax::{Parser, Request};

#[derive(Default)]
pub(crate) struct Mentions {
    names: FxHashSet<String>,
    /// Whether an archive could not be read, so that any name may be in use.
    incomplete: bool,
}

impl Mentions {
    pub fn in_file(scene: &Path, archive_folders: &[PathBuf]) -> Self {
        let mut mentions = Self::default();
        let (mut pending, mut seen, mut inline) = (vec![scene.to_owned()], FxHashSet::default(), FxHashSet::default());
        while let Some(path) = pending.pop() {
            if !seen.insert(path.canonicalize().unwrap_or_default()) {
                continue;
            }
            let Some(mut parser) = File::open(&path).ok().and_then(|file| Parser::new(Box::new(file), &path).ok())
            else {
                mentions.incomplete = true;
                continue;
            };
            let mut archives = FxHashSet::default();
            // The reader proper will stop at the same error, so nothing beyond it matters.
            while let Ok(Some(request)) = parser.request() {
                let mut strings = strings(&request);
                match request.name.as_str() {
                    "ArchiveBegin" => inline.extend(strings.next()),
                    "ReadArchive" => archives.extend(strings.next()),
                    "Procedural" if strings.next().as_deref() == Some("DelayedReadArchive") => {
                        archives.extend(strings.next());
                    }
                    "Display" | "Declare" | "Attribute" => {}
                    // The first string of any other request names a shader, a space or the like.
                    name => mentions
                        .names
                        .extend(strings.skip(usize::from(!name.starts_with("Make"))).map(|string| key(&string))),
                }
            }
            for name in archives.difference(&inline) {
                let found = text::find_file_in(archive_folders.iter().map(PathBuf::as_path).chain(path.parent()), name);
                mentions.incomplete |= found.is_none();
                pending.extend(found);
            }
        }
        mentions
    }

    pub fn include(&self, name: &str) -> Option<bool> {
        Some(self.names.contains(&key(name))).filter(|&is_found| is_found || !self.incomplete)
    }
}

fn strings(request: &Request) -> impl Iterator<Item = String> {
    request
        .arguments
        .iter()
        .filter_map(|argument| argument.values.strings())
        .flatten()
        .map(|string| text::file_name(string))
}

/// One file goes by several names, so only the last part counts.
fn key(name: &str) -> String {
    name.rsplit(['/', '\\']).next().unwrap_or(name).to_lowercase()
}
