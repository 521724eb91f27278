//! The stated limits. Each is far above real use; passing one is an [`Error`](crate::Error) that names it.

/// Values in one request, all its arrays together.
pub(crate) const MAX_REQUEST_VALUES: usize = 1 << 27;
/// Arguments and strings in one request.
pub(crate) const MAX_REQUEST_ARGUMENTS: usize = 1 << 22;
/// Bytes in one string.
pub(crate) const MAX_STRING_BYTES: usize = 1 << 16;
/// Bytes of strings in one request.
pub(crate) const MAX_REQUEST_TEXT_BYTES: usize = 1 << 27;
/// Elements in a declared array type, as in `float[4]`.
pub(crate) const MAX_DECLARED_ARRAY: usize = 1 << 16;
/// Bytes that any gzip file may expand to. Beyond this it must stay within [`MAX_GZIP_RATIO`].
pub(crate) const FREE_GZIP_BYTES: u64 = 1 << 27;
/// How many times its own size a large gzip file may expand to.
pub(crate) const MAX_GZIP_RATIO: u64 = 200;
/// Archives open within one another.
pub(crate) const MAX_ARCHIVE_DEPTH: usize = 64;
/// Times that one frame may read an archive which it has already read.
pub(crate) const MAX_ARCHIVE_REPEATS: u64 = 250_000;
/// Bytes that one frame may read from archives which it has already read. A request counts as at least 128.
pub(crate) const MAX_REPEATED_BYTES: u64 = 1 << 29;
/// Requests in one object.
pub(crate) const MAX_OBJECT_REQUESTS: usize = 1 << 20;
/// Requests and their arguments in one inline archive.
pub(crate) const MAX_ARCHIVE_PIECES: usize = 1 << 22;
/// Different values set by `Option`, or by `Attribute` for one shape.
pub(crate) const MAX_NAMED_VALUES: usize = 1024;
/// Blocks (`AttributeBegin`, `TransformBegin`, `SolidBegin`, …) open within one another.
pub(crate) const MAX_BLOCK_DEPTH: usize = 1 << 18;
/// Objects instanced within one another.
pub(crate) const MAX_OBJECT_DEPTH: usize = 64;
/// Requests that the object instances of one frame may stand for.
pub(crate) const MAX_INSTANCED_REQUESTS: u64 = 20_000_000;
/// Shapes in one frame.
pub(crate) const MAX_SHAPES: u64 = 2_000_000;
/// Lights that are on at once.
pub(crate) const MAX_ACTIVE_LIGHTS: usize = 4096;
/// The lengths of all the lists of lights that one frame makes, by turning lights on and off.
pub(crate) const MAX_LISTED_LIGHTS: usize = 1 << 25;
/// Times in one motion block, and in one transformation made of several.
pub(crate) const MAX_MOTION_TIMES: usize = 256;
/// Displays of one frame.
pub(crate) const MAX_DISPLAYS: usize = 256;
/// Folders on one search path.
pub(crate) const MAX_SEARCH_FOLDERS: usize = 1024;
/// Different warnings reported for one stream. One more then says that the rest are left out.
pub(crate) const MAX_WARNINGS: usize = 1000;
