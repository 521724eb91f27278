//! Saved pictures are read back with the `image` crate, and as textures.

use std::fs;

use image::DynamicImage;
use shadepass_scenegraph::{Camera, TextureKind};

use super::*;

fn quantize(one: i32, min: i32, max: i32, dither: f32) -> Quantize {
    let mut quantize = Quantize::NONE;
    (quantize.one, quantize.min, quantize.max, quantize.dither) = (one, min, max, dither);
    quantize
}

fn saved(picture: &Picture, name: &str) -> DynamicImage {
    let folder = tempfile::tempdir().unwrap();
    picture.save(folder.path().join(name)).unwrap();
    image::load_from_memory(&fs::read(folder.path().join(name)).unwrap()).unwrap()
}

fn half_covered() -> Picture {
    Picture::new([1, 2], vec![[0.2, 0.1, 0.0, 0.4], [2.0, -1.0, f32::NAN, 1.0]])
}

#[test]
fn png_divides_by_alpha_unless_told_to_store_as_renderman_does() {
    assert_eq!(saved(&half_covered(), "a.png").as_bytes(), [128, 64, 0, 102, 255, 0, 0, 255]);
    let premultiplied = half_covered().with_channels(Channels::PremultipliedRgba);
    assert_eq!(saved(&premultiplied, "a.PNG").as_bytes(), [51, 26, 0, 102, 255, 0, 0, 255]);
    assert_eq!(saved(&half_covered().with_channels(Channels::Rgb), "a.png").as_bytes(), [51, 26, 0, 255, 0, 0]);
    assert_eq!(saved(&half_covered().with_channels(Channels::Alpha), "a.png").as_bytes(), [102, 255]);
}

#[test]
fn the_quantization_sets_the_depth_of_the_file() {
    assert_eq!(saved(&half_covered(), "a.Tif").as_bytes()[..4], [51, 26, 0, 102]);
    let deep = half_covered().with_channels(Channels::Rgb).with_quantize(quantize(1000, 10, 1500, 0.0));
    for name in ["a.tiff", "a.png"] {
        assert_eq!(**saved(&deep, name).as_rgb16().unwrap(), [200, 100, 10, 1500, 10, 10]);
    }
    let floats = saved(&half_covered().with_quantize(Quantize::NONE), "a.tif");
    assert_eq!(floats.as_rgba32f().unwrap().as_raw()[..6], [0.2, 0.1, 0.0, 0.4, 2.0, -1.0]);
}

#[test]
fn open_exr_is_never_quantized() {
    let floats = saved(&half_covered().with_quantize(Quantize::BYTES), "a.exr");
    assert_eq!(floats.as_rgba32f().unwrap().as_raw()[..6], [0.2, 0.1, 0.0, 0.4, 2.0, -1.0]);
}

#[test]
fn jpeg_holds_the_colour_over_black() {
    let flat = Picture::new([8, 8], vec![[0.4, 0.2, 0.0, 0.5]; 64]).with_quantize(quantize(65535, 0, 65535, 0.0));
    let read = saved(&flat, "a.JPG");
    assert!(read.as_bytes().iter().zip([102, 51, 0]).all(|(ours, wanted)| ours.abs_diff(wanted) <= 2));
}

#[test]
fn dither_keeps_the_mean_and_leaves_black_and_white_alone() {
    let flat = Picture::new([100, 100], vec![[100.25 / 255.0, 0.0, 1.0, 1.0]; 10_000]).with_quantize(Quantize::BYTES);
    let bytes = flat.to_rgba8();
    assert!(bytes.iter().all(|pixel| matches!(pixel, [100 | 101, 0, 255, 255])));
    let raised = bytes.iter().filter(|pixel| pixel[0] == 101).count();
    assert!((2350..2650).contains(&raised), "{raised} of 10,000");
}

#[test]
fn an_unknown_extension_is_refused_with_the_choices() {
    let folder = tempfile::tempdir().unwrap();
    assert!(half_covered().save(folder.path().join("a.bmp")).unwrap_err().to_string().contains(".png, .tif"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

fn gradient([x0, y0, x1, y1]: [u32; 4]) -> Picture {
    let pixel = |x: u32, y: u32| [x as f32 / 7.3, y as f32 / 5.1, 0.123, 0.9];
    let pixels = (y0..y1).flat_map(|y| (x0..x1).map(move |x| pixel(x, y))).collect();
    let view = View::new(Camera::default(), [7, 5]).with_crop([x0, y0, x1, y1]);
    Picture::new([x1 - x0, y1 - y0], pixels).with_view(&view)
}

#[test]
fn stitched_crops_are_exactly_the_file_of_the_whole() {
    let folder = tempfile::tempdir().unwrap();
    for extension in ["png", "tif", "exr"] {
        for quantize in [Quantize::BYTES, quantize(65535, 0, 65535, 0.5), Quantize::NONE] {
            for channels in [Channels::Rgb, Channels::Rgba, Channels::Alpha] {
                let save = |crop: [u32; 4]| {
                    let path = folder.path().join(format!("{crop:?}.{extension}"));
                    gradient(crop).with_channels(channels).with_quantize(quantize).save(&path).unwrap();
                    path
                };
                let joined = folder.path().join(format!("joined.{extension}"));
                Picture::stitch([[3, 2, 7, 5], [0, 0, 3, 5], [2, 0, 7, 2]].map(save)).unwrap().save(&joined).unwrap();
                let same = fs::read(joined).unwrap() == fs::read(save([0, 0, 7, 5])).unwrap();
                assert!(same, "{extension} {quantize:?} {channels:?}");
            }
        }
    }
}

#[test]
fn a_gap_between_crops_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("top.png");
    gradient([0, 0, 7, 3]).save(&path).unwrap();
    assert_eq!(Picture::stitch([path]).unwrap_err().to_string(), "cannot stitch: no piece holds pixel 0,3");
}

#[test]
fn depths_are_a_shadow_map_in_memory_and_on_disk() {
    let view = View::new(Camera::default(), [4, 2]).with_crop([2, 0, 4, 1]);
    let depths = Picture::new([2, 1], vec![[3.0; 4], [7.5; 4]]).with_view(&view).with_channels(Channels::Depth);
    let depths = depths.with_quantize(Quantize::NONE);
    let folder = tempfile::tempdir().unwrap();
    depths.save_as(folder.path().join("map.z"), PictureFormat::Tiff).unwrap();

    let point = view.pixel_ray([3, 0]).at(5.0);
    for map in [depths.to_texture().unwrap(), Texture::from_file(folder.path().join("map.z")).unwrap()] {
        let TextureKind::Shadow { camera_from_world, ndc_from_world } = map.kind else { panic!("{:?}", map.kind) };
        assert_eq!(map.image.texel(1, 0).x, 7.5);
        assert!(camera_from_world.transform_point3(point).z > 0.0);
        assert!(ndc_from_world.project_point3(point).truncate().abs_diff_eq([0.75, 0.5].into(), 1e-4));
    }
}

#[test]
fn depths_in_a_png_run_from_black_to_white() {
    let depths = Picture::new([4, 1], [10.0, 12.0, 20.0, f32::MAX].map(|depth| [depth; 4]).into());
    let read = saved(&depths.with_channels(Channels::Depth).with_quantize(Quantize::NONE), "z.png");
    assert_eq!(**read.as_luma16().unwrap(), [0, 13107, 65535, 65535]);
}

#[test]
fn crops_that_were_divided_by_alpha_are_multiplied_again() {
    let folder = tempfile::tempdir().unwrap();
    let save = |picture: Picture, x: u32| {
        let (view, path) = (View::new(Camera::default(), [2, 1]), folder.path().join(format!("{x}.png")));
        picture.with_view(&view.with_crop([x, 0, x + 1, 1])).save(&path).unwrap();
        path
    };
    let glass = Picture::new([1, 1], vec![[0.2, 0.0, 0.0, 0.2]]);
    assert_eq!(Picture::stitch([0, 1].map(|x| save(glass.clone(), x))).unwrap().pixel(1, 0), [0.2, 0.0, 0.0, 0.2]);
    let depths = glass.with_channels(Channels::Depth).with_quantize(Quantize::NONE);
    let refusal = Picture::stitch([0, 1].map(|x| save(depths.clone(), x))).unwrap_err().to_string();
    assert!(refusal.contains("scaled to their own range"), "{refusal}");
}
