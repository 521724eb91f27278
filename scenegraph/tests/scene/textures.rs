//! Decoding pictures, and finding textures by name.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{Mat4, Vec3, Vec4};
use image::{DynamicImage, ImageBuffer, ImageFormat};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::*;

fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A PNG of one pixel.
pub fn png(rgba: [u8; 4]) -> Vec<u8> {
    encoded(ImageBuffer::from_pixel(1, 1, image::Rgba(rgba)), ImageFormat::Png)
}

fn flat(grey: f32) -> Image {
    Image::from_fn([2, 2], |_, _| [grey, grey, grey, 1.0]).unwrap()
}

#[test]
fn every_format_is_read_top_row_first() -> Checked {
    let bytes = ImageBuffer::from_fn(16, 16, |_, y| image::Rgb::<u8>(if y < 8 { [255, 0, 0] } else { [0, 0, 255] }));
    let floats = DynamicImage::from(bytes.clone()).into_rgb32f();
    let whole = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tiff].map(|format| encoded(bytes.clone(), format));
    let real =
        [ImageFormat::OpenExr, ImageFormat::Hdr, ImageFormat::Tiff].map(|format| encoded(floats.clone(), format));
    for file in whole.iter().chain(&real) {
        let image = Image::decode(file)?;
        assert_eq!((image.size(), image.channels()), ([16, 16], 3));
        assert!(image.texel(3, 0).abs_diff_eq(Vec4::new(1.0, 0.0, 0.0, 1.0), 0.02), "{}", image.texel(3, 0));
        assert!(image.texel(3, 15).abs_diff_eq(Vec4::new(0.0, 0.0, 1.0, 1.0), 0.02));
        // However the file is cut short, the answer is a picture or an error.
        for length in (0..file.len()).step_by(41) {
            assert!(Image::decode(&file[..length]).ok().is_none_or(|image| image.size() == [16, 16]));
        }
    }
    Ok(())
}

#[test]
fn sixteen_bit_greys_keep_their_precision() -> Checked {
    for format in [ImageFormat::Png, ImageFormat::Tiff] {
        let image = Image::decode(&encoded(ImageBuffer::from_pixel(2, 1, image::Luma([1000_u16])), format))?;
        assert_eq!(image.channels(), 1);
        assert!(image.texel(1, 0).abs_diff_eq(Vec3::splat(1000.0 / 65535.0).extend(1.0), 1e-7));
    }
    Ok(())
}

#[test]
fn srgb_decodes_colours_but_not_alpha() -> Checked {
    let texel = Image::decode(&png([188, 10, 255, 51]))?.into_srgb().texel(0, 0);
    assert!(texel.abs_diff_eq(Vec4::new(0.50289, 0.00304, 1.0, 0.2), 1e-5), "{texel}");
    Ok(())
}

/// A 20 × 18 grey picture in four tiles, each texel `x + 10 y`, followed by a smaller level.
fn tiled_tiff() -> Result<Vec<u8>, tiff::TiffError> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let mut directory = encoder.image_directory()?;
    let mut offsets = Vec::new();
    for tile in 0..4_u32 {
        let texels: Vec<u8> =
            (0..256).map(|i| (tile % 2 * 16 + i % 16 + 10 * (tile / 2 * 16 + i / 16)) as u8).collect();
        offsets.push(directory.write_data(&texels[..])? as u32);
    }
    let sizes = [(Tag::ImageWidth, 20), (Tag::ImageLength, 18), (Tag::TileWidth, 16), (Tag::TileLength, 16)];
    for (tag, value) in sizes.into_iter().chain([(Tag::BitsPerSample, 8_u16), (Tag::PhotometricInterpretation, 1)]) {
        directory.write_tag(tag, value)?;
    }
    directory.write_tag(Tag::TileOffsets, &offsets[..])?;
    directory.write_tag(Tag::TileByteCounts, &[256_u32; 4][..])?;
    directory.write_tag(Tag::Unknown(33303), "periodic,clamp")?;
    directory.finish()?;
    encoder.write_image::<colortype::Gray8>(10, 9, &[0; 90])?;
    Ok(file.into_inner())
}

#[test]
fn a_tiled_mipmapped_texture_gives_its_top_level_and_wrap_modes() -> Checked {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("grid.tx"), tiled_tiff()?)?;
    let texture = Texture::from_file(folder.path().join("grid.tx"))?;
    assert_eq!((texture.image.size(), texture.wrap), ([20, 18], [Wrap::Periodic, Wrap::Clamp]));
    assert_eq!([(3, 2), (19, 17)].map(|(x, y)| texture.image.texel(x, y).z), [23.0 / 255.0, 189.0 / 255.0]);
    Ok(())
}

#[test]
fn a_palette_tiff_gives_its_colours() -> Checked {
    let mut palette = [0_u16; 768];
    (palette[7], palette[256 + 7], palette[512 + 200]) = (0xffff, 0x3333, 0xffff);
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let mut picture = encoder.new_image::<colortype::Gray8>(2, 1)?;
    picture.encoder().write_tag(Tag::PhotometricInterpretation, 3_u16)?;
    picture.encoder().write_tag(Tag::ColorMap, &palette[..])?;
    picture.write_data(&[7, 200])?;
    assert!(Image::decode(file.get_ref())?.pixels() == &Pixels::Rgba8(vec![[255, 51, 0, 255], [0, 0, 255, 255]]));
    Ok(())
}

#[test]
fn a_shadow_map_file_gives_its_depths_and_matrices() -> Checked {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("lamp.shd");
    let camera = Mat4::from_translation(Vec3::Z * 5.0);
    let mut encoder = TiffEncoder::new(std::fs::File::create(&path)?)?;
    let mut picture = encoder.new_image::<colortype::Gray32Float>(2, 1)?;
    picture.encoder().write_tag(Tag::Unknown(33302), "Shadow")?;
    picture.encoder().write_tag(Tag::Unknown(33305), &Mat4::IDENTITY.to_cols_array()[..])?;
    picture.encoder().write_tag(Tag::Unknown(33306), &camera.to_cols_array()[..])?;
    picture.write_data(&[4.5, 1e30])?;
    let texture = Texture::from_file(&path)?;
    assert!(texture.image.pixels() == &Pixels::Depth(vec![4.5, 1e30]));
    let TextureKind::Shadow { camera_from_world, ndc_from_world } = texture.kind else { panic!("{texture:?}") };
    assert_eq!(camera_from_world, camera);
    assert_near(ndc_from_world.project_point3(Vec3::new(-1.0, 1.0, 0.0)), [0.0; 3]);
    Ok(())
}

#[test]
fn cube_faces_are_laid_out_positive_over_negative() -> Checked {
    let faces = [1.0, -1.0, 2.0, -2.0, 3.0, -3.0].map(flat);
    let atlas = Texture::cube(faces.each_ref(), 1.6)?.image;
    assert_eq!(atlas.size(), [6, 4]);
    assert_eq!([1, 2].map(|y| [0, 3, 5].map(|x| atlas.texel(x, y).x)), [[1.0, 2.0, 3.0], [-1.0, -2.0, -3.0]]);
    Ok(())
}

#[test]
fn oversized_and_foreign_pictures_are_refused_by_their_header() {
    assert_refused(Image::decode(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16000 +X 16000\n"), "16000x16000");
    assert_refused(Image::decode(b"GIF89a\x01\0\x01\0"), "Gif pictures are not supported");
    assert_refused(Image::decode(b""), "not a PNG");
    assert_refused(Image::new([2, 2], Pixels::Rgba8(vec![[0; 4]; 3])), "3 pixels");
}

#[test]
fn a_name_is_sought_among_set_textures_then_the_callback_then_the_path() -> Checked {
    let folder = tempfile::tempdir()?;
    std::fs::create_dir(folder.path().join("Maps"))?;
    std::fs::write(folder.path().join("Maps/wood.JPG"), png([255; 4]))?;
    let library = TextureLibrary::default();
    let (name, calls) = ("maps\\Wood.jpg", Arc::new(AtomicUsize::new(0)));
    let grey = || library.get(name).map(|texture| texture.image.texel(0, 0).x);
    assert_refused(grey(), "was not found");
    library.add_search_path(folder.path());
    assert_eq!((grey()?, library.files()), (1.0, vec![folder.path().join("Maps/wood.JPG")]));
    let counter = calls.clone();
    library.set_callback(move |_| Some(flat(0.5 + counter.fetch_add(1, Ordering::Relaxed) as f32).into()));
    assert_eq!([grey()?, grey()?], [0.5, 0.5]);
    let revision = library.revision();
    library.invalidate(name);
    assert_eq!(grey()?, 1.5);
    assert_ne!(library.revision(), revision);
    library.set(name, flat(0.25));
    assert_eq!((grey()?, calls.load(Ordering::Relaxed)), (0.25, 2));
    library.declare(name, RenderedMap::environment(Vec3::ZERO, 64))?;
    assert_eq!(grey(), Err(TextureError::Rendered(name.into())));
    assert_refused(library.declare(name, RenderedMap::reflection(Vec3::ZERO, Vec3::ZERO)), "normal");
    let mirror = |scale| RenderedMap::reflection(Vec3::ZERO, Vec3::Z).with_scale(scale);
    assert!(matches!(mirror(0.5), RenderedMap::Reflection { scale: 0.5, .. }));
    assert_refused(library.declare(name, mirror(5.0)), "scale");
    Ok(())
}

#[test]
fn reloading_asks_the_callback_again_for_what_was_missing() -> Checked {
    let (library, calls) = (TextureLibrary::default(), AtomicUsize::new(0));
    library.set_callback(move |_| (calls.fetch_add(1, Ordering::Relaxed) > 0).then(|| flat(0.5).into()));
    assert_refused(library.get("late"), "was not found");
    assert_eq!(library.reload(), []);
    assert_eq!(library.get("late")?.image.texel(0, 0).x, 0.5);
    Ok(())
}

#[test]
fn reloading_finds_new_files_and_keeps_the_last_good_picture() -> Checked {
    let folder = tempfile::tempdir()?;
    let library = TextureLibrary::default();
    library.set_search_path([folder.path()]);
    assert!(library.get("late.png").is_err());
    std::fs::write(folder.path().join("late.png"), png([255; 4]))?;
    assert!(library.get("late.png").is_err(), "a failure is remembered");
    assert_eq!(library.reload(), []);
    let (good, revision) = (library.get("late.png")?.image.id(), library.revision());
    std::fs::write(folder.path().join("late.png"), "half saved")?;
    assert_eq!(library.reload().len(), 1);
    assert_eq!((library.get("late.png")?.image.id(), library.revision()), (good, revision));
    Ok(())
}

#[test]
fn an_openexr_file_of_one_channel_is_a_grey() -> Checked {
    use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, WritableImage};
    let heights = AnyChannels::sort([AnyChannel::new("Y", FlatSamples::F32(vec![0.25, 7.0]))].into_iter().collect());
    let mut file = Cursor::new(Vec::new());
    exr::image::Image::from_channels((1, 2), heights).write().non_parallel().to_buffered(&mut file)?;
    let image = Image::decode(file.get_ref())?;
    assert_eq!((image.channels(), image.texel(0, 1)), (1, Vec4::new(7.0, 7.0, 7.0, 1.0)));
    Ok(())
}
