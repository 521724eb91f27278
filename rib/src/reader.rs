//! Reads a RIB stream as a sequence of jobs.

use std::io::Read;
use std::path::{Path, PathBuf};

use shadepass_scenegraph::Texture;

use crate::lookahead::Mentions;
use crate::{Display, DisplayMode, Frame, Job, Options, Result, Ri, Warning};

/// A RIB stream: ASCII or binary, plain or gzipped.
///
/// It reads only a few hundred bytes beyond the job that it returns, so a long animation is never wholly in memory, and
/// a picture can be [supplied](Self::supply) before the requests that use it are read. An error ends the stream.
pub struct Reader {
    ri: Ri,
    /// The scene's file, if it can be read a second time.
    file: Option<PathBuf>,
    mentions: Option<Mentions>,
    finished: bool,
}

impl Reader {
    /// Opens a file.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        let mut ri = Ri::beside(path, options);
        ri.streams.open_file(path, false)?;
        ri.note_file(path);
        Ok(Self { ri, file: path.is_file().then(|| path.to_owned()), mentions: None, finished: false })
    }

    /// Reads any stream. `name` stands in messages, and files are looked for beside it.
    pub fn new(input: impl Read + Send + 'static, name: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let mut ri = Ri::beside(name.as_ref(), options);
        ri.streams.open_input(Box::new(input), name.as_ref(), false)?;
        Ok(Self { ri, file: None, mentions: None, finished: false })
    }

    /// The next job, or `None` at the end of the stream.
    pub fn next_job(&mut self) -> Result<Option<Job>> {
        while !self.finished {
            if let Some(job) = self.ri.next_job() {
                return Ok(Some(job));
            }
            let goes_on = self.ri.advance();
            self.finished = !matches!(goes_on, Ok(true));
            if !goes_on? {
                self.ri.end()?;
            }
        }
        Ok(None)
    }

    /// The next frame, passing over other jobs.
    pub fn next_frame(&mut self) -> Result<Option<Frame>> {
        loop {
            match self.next_job()? {
                Some(Job::Frame(frame)) => return Ok(Some(frame)),
                Some(_) => {}
                None => return Ok(None),
            }
        }
    }

    /// Hands back a finished picture under its [display's name](Display::name). See [`Ri::supply`].
    pub fn supply(&mut self, name: &str, texture: Texture) {
        self.ri.supply(name, texture);
    }

    /// Lets go of a supplied picture. See [`Ri::withdraw`].
    pub fn withdraw(&mut self, name: &str) {
        self.ri.withdraw(name);
    }

    /// Whether later requests may use this display's picture, which should then be rendered and
    /// [supplied](Self::supply) even if its frame was not asked for.
    ///
    /// Depth is always needed. Any other picture is if a `Make…` request or a shader parameter, in the file or its
    /// archives, names it; the first such question reads ahead for those names. Where that is impossible, as in a
    /// pipe, every picture is needed.
    pub fn needs(&mut self, display: &Display) -> bool {
        display.mode == DisplayMode::Depth || self.is_named_later(display).unwrap_or(true)
    }

    /// Whether a `Make…` request or a shader parameter names this display's picture; `None` if none was found, but not
    /// everything could be read ahead.
    pub fn is_named_later(&mut self, display: &Display) -> Option<bool> {
        if self.ri.streams.are_finishing() {
            return Some(false);
        }
        let file = self.file.as_ref()?;
        self.mentions.get_or_insert_with(|| Mentions::in_file(file, self.ri.archive_folders())).include(&display.name)
    }

    /// The warnings since the last call. Each is given once for a stream.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.ri.take_warnings()
    }

    /// The files read so far, even if reading failed. See [`Ri::files`].
    pub fn files(&self) -> &[PathBuf] {
        self.ri.files()
    }
}

impl Iterator for Reader {
    type Item = Result<Job>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_job().transpose()
    }
}
