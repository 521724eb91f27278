//! `--dump`: a picture of each pass, and their index.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use shadepass::debug::ValueImage;
use shadepass::{Pass, Take};

use super::{Debugger, words};
use crate::failure::Result;
use crate::{console, destination};

pub(super) fn write(debugger: &mut Debugger, take: &Take, folder: &Path, inputs: &[PathBuf]) -> Result {
    std::fs::create_dir_all(folder).map_err(|why| destination::cannot_write(folder, why))?;
    let save = |name: &str, bytes: &[u8]| {
        destination::check(&folder.join(name), inputs)?;
        destination::write(&folder.join(name), bytes)
    };
    let region @ [x0, y0, x1, y1] = take.view.region();
    let size = [x1 - x0, y1 - y0];
    let mut entries = Vec::new();
    let mut add = |pass: Pass<'_>, image: ValueImage| -> Result {
        console::advance(pass.index(), pass.graph().pass_count());
        let (name, range) = (format!("pass-{:04}.png", pass.index()), image.fitting_range());
        save(&name, &png(size, &image.paint(region, size, range))?)?;
        entries.push(json!({
            "index": pass.index(),
            "kind": pass.kind().to_string(),
            "object": pass.object(),
            "shader": pass.shader(),
            "file": pass.file(),
            "line": pass.line(),
            "footprint": pass.footprint(),
            "label": pass.label(),
            "name": assigned_name(pass),
            "picture": name,
            "pixels": image.mask().count(),
            "range": words::floats(&range),
        }));
        Ok(())
    };
    let mut outcome = Ok(());
    debugger.for_each_picture(&take.scene, &take.view, |pass, image| {
        outcome = outcome.clone().and_then(|()| add(pass, image))
    })?;
    outcome?;
    console::remark(format_args!("wrote {} into {}", words::count(entries.len(), "picture"), folder.display()));
    save("index.json", format!("{:#}\n", Value::from(entries)).as_bytes())
}

fn assigned_name(pass: Pass<'_>) -> Option<&str> {
    Some(pass.statement()?.assigned()?.name())
}

pub(super) fn png([width, height]: [u32; 2], pixels: &[[u8; 4]]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
