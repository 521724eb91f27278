//! A glTF file's JSON and buffers, and checked reading of its accessors.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::accessor::ComponentType;
use gltf::json::{self, Index, Value, deserialize};

use super::{element, known};
use crate::import::{Fault, Import, fault};
use crate::text;

/// What a number of an accessor with no data counts for: no size of file holds their count down.
const UNSTORED_COST: usize = 16;

pub(super) struct Document {
    pub(super) root: json::Root,
    /// The same JSON untyped, for the extensions.
    pub(super) raw: Value,
    binary_chunk: Option<Vec<u8>>,
    buffers: Vec<Vec<u8>>,
}

fn json_fault(error: &json::Error, text: &str) -> Fault {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    // A whole file may be one line, so only the value at fault is looked at.
    let place = line.floor_char_boundary(error.column().saturating_sub(1));
    let near = &line[line[..place].rfind(':').unwrap_or(0)..line.floor_char_boundary(place + 8)];
    let advice = near.chars().find_map(text::typographic_advice).map(String::from);
    let fault = fault(format!("invalid glTF: {error}")).advising(advice.or_else(|| text::decimal_comma_advice(near)));
    if error.line() > 0 { fault.on_line(error.line()) } else { fault }
}

/// The contents of a `data:` URI, or of the file that a relative URI names.
pub(super) fn fetch(import: &mut Import<'_>, uri: &str) -> Result<Vec<u8>, Fault> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    if let Some((kind, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        return match kind.ends_with(";base64") {
            true => BASE64.decode(data).map_err(|error| fault(format!("its data is not base64: {error}"))),
            false => Ok(percent_encoding::percent_decode_str(data).collect()),
        };
    }
    let name = uri.strip_prefix("file://").unwrap_or(uri);
    if name.contains("://") {
        return Err(fault(format!("\"{uri}\" is not a local file, and nothing is fetched from the network")));
    }
    let decoded = text::decode(&percent_encoding::percent_decode_str(name).collect::<Vec<u8>>());
    let path = import.locate(import.path, &decoded).or_else(|_| import.locate(import.path, name))?;
    import.read(&path).map_err(|fault| fault.within(path.display()))
}

impl Document {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Fault> {
        let (text, binary_chunk) = match bytes.as_chunks::<4>().0 {
            [[b'g', b'l', b'T', b'F'], version, length, ..] => {
                if u32::from_le_bytes(*version) != 2 {
                    return Err(fault(format!("this is glTF {}; only 2.0 is supported", u32::from_le_bytes(*version))));
                }
                let whole = bytes.get(..u32::from_le_bytes(*length) as usize).filter(|whole| whole.len() >= 20);
                let glb = gltf::Glb::from_slice(whole.ok_or_else(|| fault("the GLB file is cut short"))?)?;
                (text::decode(&glb.json), glb.bin.map(Into::into))
            }
            _ => (text::decode(bytes), None),
        };
        let mut raw: Value = deserialize::from_str(&text).map_err(|error| json_fault(&error, &text))?;
        match &raw["asset"]["version"] {
            Value::String(version) if version.starts_with('2') => {}
            Value::Null => return Err(fault("it states no asset.version, so it is not glTF 2.0")),
            version => return Err(fault(format!("this is glTF {version}; only 2.0 is supported"))),
        }
        make_integers(&mut raw);
        // Only the text gives an error its line.
        let root = match deserialize::from_str(&text) {
            Ok(root) => root,
            Err(error) => {
                fill_optional_parts(&mut raw);
                deserialize::from_value(raw.clone()).map_err(|_| json_fault(&error, &text))?
            }
        };
        Ok(Self { root, raw, binary_chunk, buffers: Vec::new() })
    }

    pub(super) fn load_buffers(&mut self, import: &mut Import<'_>) -> Result<(), Fault> {
        for (index, buffer) in self.root.buffers.iter().enumerate() {
            let bytes = match &buffer.uri {
                Some(uri) => fetch(import, uri).map_err(|fault| fault.within(format!("buffer {index}")))?,
                None => self.binary_chunk.take().unwrap_or_default(),
            };
            import.spend(bytes.len() / 8)?;
            self.buffers.push(bytes);
        }
        Ok(())
    }

    /// A buffer view's bytes, and its stride if it states one.
    pub(super) fn view(&self, index: Index<json::buffer::View>) -> Result<(&[u8], Option<usize>), Fault> {
        let view = element(&self.root.buffer_views, index, "buffer view")?;
        element(&self.root.buffers, view.buffer, "buffer")?;
        let buffer = &self.buffers[view.buffer.value()];
        let (start, length) = (view.byte_offset.unwrap_or_default().0 as usize, view.byte_length.0 as usize);
        let bytes = buffer.get(start..start.saturating_add(length)).ok_or_else(|| {
            fault(format!("buffer view {index} runs past the {} bytes of buffer {}", buffer.len(), view.buffer))
        })?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }

    /// An accessor's elements, `N` numbers each. An accessor with `N - 1` is completed with 1 if `padded`.
    pub(super) fn floats<const N: usize>(
        &self,
        import: &mut Import<'_>,
        index: Index<json::Accessor>,
        padded: bool,
    ) -> Result<Vec<[f32; N]>, Fault> {
        self.floats_at(import, index, padded, None)
    }

    /// The same, or `only` those at some rising positions.
    pub(super) fn floats_at<const N: usize>(
        &self,
        import: &mut Import<'_>,
        index: Index<json::Accessor>,
        padded: bool,
        only: Option<&[u32]>,
    ) -> Result<Vec<[f32; N]>, Fault> {
        let normalized = element(&self.root.accessors, index, "accessor")?.normalized;
        self.read(import, index, padded.then_some(1.0), only, |ty, bytes| {
            let (value, largest) = match (ty, bytes) {
                (ComponentType::F32, &[a, b, c, d]) => return f32::from_le_bytes([a, b, c, d]),
                (ComponentType::I8, &[a]) => (f32::from(a as i8), 127.0),
                (ComponentType::I16, &[a, b]) => (f32::from(i16::from_le_bytes([a, b])), 32767.0),
                _ => (unsigned(bytes) as f32, (u32::MAX >> (32 - 8 * bytes.len())) as f32),
            };
            if normalized { (value / largest).max(-1.0) } else { value }
        })
    }

    pub(super) fn indices(&self, import: &mut Import<'_>, index: Index<json::Accessor>) -> Result<Vec<u32>, Fault> {
        if known(&element(&self.root.accessors, index, "accessor")?.component_type, "type")?.0 == ComponentType::F32 {
            return Err(fault(format!("accessor {index} holds floats, where indices are needed")));
        }
        Ok(self.read::<u32, 1>(import, index, None, None, |_, bytes| unsigned(bytes))?.into_flattened())
    }

    fn read<T: Copy + Default, const N: usize>(
        &self,
        import: &mut Import<'_>,
        index: Index<json::Accessor>,
        padding: Option<T>,
        only: Option<&[u32]>,
        convert: impl Fn(ComponentType, &[u8]) -> T,
    ) -> Result<Vec<[T; N]>, Fault> {
        let accessor = element(&self.root.accessors, index, "accessor")?;
        let mut read = || {
            let ty = known(&accessor.component_type, "component type")?.0;
            let (width, count) = (known(&accessor.type_, "type")?.multiplicity(), accessor.count.0 as usize);
            if width != N && (padding.is_none() || width + 1 != N) {
                return Err(fault(format!("its elements have {width} numbers, where {N} are needed")));
            }
            let size = ty.size() * width;
            let decode = |bytes: &[u8]| -> [T; N] {
                let mut components = bytes.chunks(ty.size()).map(|component| convert(ty, component));
                std::array::from_fn(|_| components.next().or(padding).unwrap_or_default())
            };
            let offset = accessor.byte_offset.unwrap_or_default().0;
            let stored = accessor.buffer_view.map(|view| self.elements(view, offset, size, count)).transpose()?;
            if let Some(last) = only.and_then(<[u32]>::last).filter(|&&last| last as usize >= count) {
                return Err(fault(format!("the index {last} is out of range; it has {count} elements")));
            }
            let wanted = only.map_or(count, <[u32]>::len);
            import.spend(wanted.saturating_mul(N * if stored.is_some() { 1 } else { UNSTORED_COST }))?;
            let positions = (0..wanted).map(|at| only.map_or(at, |only| only[at] as usize));
            let mut values: Vec<_> =
                positions.map(|at| decode(stored.as_ref().map_or(&[0; 64][..size], |all| all(at)))).collect();
            if let Some(json::accessor::sparse::Sparse { count: changes, indices, values: new, .. }) = &accessor.sparse
            {
                let (changes, index_size) =
                    (changes.0 as usize, known(&indices.component_type, "index type")?.0.size());
                let places = self.elements(indices.buffer_view, indices.byte_offset.0, index_size, changes)?;
                let new = self.elements(new.buffer_view, new.byte_offset.0, size, changes)?;
                import.spend(changes)?;
                for (place, bytes) in (0..changes).map(|at| (unsigned(places(at)), new(at))) {
                    if place as usize >= count {
                        return Err(fault(format!("its sparse index {place} is out of range")));
                    }
                    let at = only.map_or(Some(place as usize), |only| only.binary_search(&place).ok());
                    at.into_iter().for_each(|at| values[at] = decode(bytes));
                }
            }
            Ok(values)
        };
        read().map_err(|fault| fault.within(format!("accessor {index}")))
    }

    /// Gives the bytes of any of `count` elements in a view.
    fn elements<'d>(
        &'d self,
        view: Index<json::buffer::View>,
        offset: u64,
        size: usize,
        count: usize,
    ) -> Result<impl Fn(usize) -> &'d [u8], Fault> {
        let (bytes, stride) = self.view(view)?;
        let (offset, stride) = (offset as usize, stride.unwrap_or(size));
        let end = count.saturating_sub(1).saturating_mul(stride).saturating_add(offset).saturating_add(size);
        if count > 0 && end > bytes.len() {
            return Err(fault(format!(
                "its {count} elements run past the {} bytes of buffer view {view}",
                bytes.len()
            )));
        }
        Ok(move |index: usize| &bytes[offset + index * stride..][..size])
    }
}

fn unsigned(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// glTF lets an integer be written as `3.0`. The parser has limited the depth.
fn make_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_integers),
        Value::Object(fields) => fields.values_mut().for_each(make_integers),
        _ => {
            let whole = value.as_f64().filter(|&number| value.is_f64() && f64::from(number as u32) == number);
            whole.into_iter().for_each(|number| *value = (number as u32).into());
        }
    }
}

/// Mends what glTF allows to be absent but the schema's types do not: a scene's nodes, and a channel's node.
fn fill_optional_parts(raw: &mut Value) {
    fn list<'v>(value: &'v mut Value, key: &str) -> Option<&'v mut Vec<Value>> {
        value.get_mut(key)?.as_array_mut()
    }
    for scene in list(raw, "scenes").into_iter().flatten().filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    for channels in list(raw, "animations").into_iter().flatten().filter_map(|animation| list(animation, "channels")) {
        channels.retain(|channel| !channel["target"]["node"].is_null());
    }
}
