//! The viewer on an X server of its own, driven by xdotool and judged by the screen's pixels.
#![cfg(all(target_os = "linux", feature = "viewer"))]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::desk::Desk;

/// How long to wait for a picture before giving up; far more than it needs on a busy machine.
const PATIENCE: Duration = Duration::from_secs(180);
/// A pixel of the window that shows the middle of the picture, and one that does when the debugger is open.
const MIDDLE: [usize; 2] = [820, 412];
const MIDDLE_WHEN_DEBUGGING: [usize; 2] = [550, 337];
/// The colours of the filled part of a slider, and of the ground of an error.
const SLIDER: [u8; 3] = [0x2f, 0x62, 0xa8];
const ERROR: [u8; 3] = [0x46, 0x16, 0x1a];

/// Red where the ball faces the scene's camera, and green on its far side.
const SIDES: &str = "\
#include \"blue.h\"
surface sides(float level = 0.4) {
    color first = color(0.2, 0.6, 0.8);
    float front = step(0, zcomp(transform(\"world\", P)));
    Ci = color(level * front, level * (1 - front), BLUE);
}";

/// A process that ends with the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// The screen's pixels, in the XWD format that Xvfb keeps them in.
struct Shot(Vec<u8>);

impl Shot {
    fn at(&self, [x, y]: [usize; 2]) -> [u8; 3] {
        let field = |index: usize| u32::from_be_bytes(self.0.as_chunks().0[index]) as usize;
        let (header, row, colors) = (field(0), field(12), field(19));
        let [blue, green, red] = *self.0[header + 12 * colors + y * row + 4 * x..].first_chunk().unwrap();
        [red, green, blue]
    }

    fn has(&self, pixel: [usize; 2], color: [u8; 3]) -> bool {
        self.at(pixel).iter().zip(color).all(|(actual, wanted)| actual.abs_diff(wanted) <= 1)
    }

    fn shows_an_error(&self) -> bool {
        self.has([1300, 768], ERROR)
    }
}

/// The viewer, at the top left of a screen with no window manager.
struct Session {
    viewer: Running,
    _server: Running,
    display: String,
    desk: Desk,
}

impl Session {
    fn start(desk: Desk, arguments: &str) -> Self {
        desk.write("screen/.keep", "");
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1360x820x24", "-fbdir"]);
        let server = server.arg(desk.path("screen")).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let (mut server, mut number) = (Running(server.expect("Xvfb runs (Debian: xvfb)")), String::new());
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        let (display, mut viewer) = (format!(":{}", number.trim()), desk.command(arguments));
        viewer.env("DISPLAY", &display).env_remove("WAYLAND_DISPLAY").env("WINIT_X11_SCALE_FACTOR", "1");
        let viewer = Running(viewer.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
        Self { viewer, _server: server, display, desk }
    }

    fn xdotool(&self, words: &str) {
        let status = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.display).status();
        assert!(status.expect("xdotool runs (Debian: xdotool)").success());
    }

    #[track_caller]
    fn wait_until(&mut self, what: &str, is_so: impl Fn(&Shot, &Desk) -> bool) -> Shot {
        let start = Instant::now();
        loop {
            let shot = Shot(self.desk.read("screen/Xvfb_screen0"));
            if is_so(&shot, &self.desk) {
                return shot;
            }
            let status = self.viewer.0.try_wait().unwrap();
            let middles = [MIDDLE, MIDDLE_WHEN_DEBUGGING].map(|pixel| shot.at(pixel));
            assert!(status.is_none() && start.elapsed() < PATIENCE, "never saw {what}, but {middles:?}; {status:?}");
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    #[track_caller]
    fn wait_for(&mut self, what: &str, pixel: [usize; 2], color: [u8; 3]) -> Shot {
        self.wait_until(what, |shot, _| shot.has(pixel, color))
    }

    /// Saves as careful editors do.
    fn save_by_rename(&self, name: &str, text: &str) {
        self.desk.write("draft~", text);
        std::fs::rename(self.desk.path("draft~"), self.desk.path(name)).unwrap();
    }

    /// Gives what the viewer wrote to standard output and to standard error.
    fn quit(&mut self) -> [String; 2] {
        self.xdotool("key ctrl+q");
        let (viewer, start) = (&mut self.viewer.0, Instant::now());
        while viewer.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < PATIENCE, "the window did not close");
            std::thread::sleep(Duration::from_millis(100));
        }
        assert!(viewer.wait().unwrap().success());
        let stdout = std::io::read_to_string(viewer.stdout.as_mut().unwrap());
        [stdout, std::io::read_to_string(viewer.stderr.as_mut().unwrap())].map(Result::unwrap)
    }
}

#[test]
fn the_viewer_orbits_follows_its_slider_and_saved_files_and_steps_through_the_shader() {
    let desk = Desk::new();
    desk.write("sides.sl", SIDES).write("blue.h", "#define BLUE 0\n");
    let mut session = Session::start(desk, "view sides.sl --samples 1 -o saved.png");
    let shot = session.wait_for("the near side", MIDDLE, [102, 0, 0]);
    session.xdotool("search --name shadepass windowfocus --sync");

    // 393 pixels of drag are half a turn. The button stays down until the viewer has seen the drag.
    // A slow viewer would otherwise get the press and the first move as one event, with no place before it.
    session.xdotool("mousemove 600 412 mousedown 1");
    for x in (602..630).step_by(2) {
        session.xdotool(&format!("mousemove {x} 412 sleep 0.2"));
        if session.desk.read("screen/Xvfb_screen0") != shot.0 && x >= 610 {
            break;
        }
    }
    session.wait_until("the drag start", |now, _| now.0 != shot.0);
    session.xdotool("mousemove 993 412");
    session.wait_for("the far side", MIDDLE, [0, 102, 0]);
    session.xdotool("mouseup 1");

    let rail = (60..200).find(|&y| shot.has([105, y], SLIDER)).expect("the parameter has a slider") + 3;
    session.xdotool(&format!("mousemove 215 {rail} mousedown 1"));
    session.wait_until("the slider move", |shot, _| shot.at(MIDDLE)[1] > 200);
    session.xdotool(&format!("mousemove 400 {rail}"));
    session.wait_for("the slider at its end", MIDDLE, [0, 255, 0]);
    session.xdotool("mouseup 1");

    // The camera and the slider outlast each reload.
    session.desk.write("blue.h", "#define BLUE 0.6\n");
    session.wait_for("the saved header", MIDDLE, [0, 255, 153]);
    let dimmer = SIDES.replace("(1 - front)", "(1 - front) * 0.8");
    session.save_by_rename("sides.sl", &dimmer);
    session.wait_for("the saved shader", MIDDLE, [0, 204, 153]);

    session.save_by_rename("sides.sl", &SIDES.replace("level * front", "levle * front"));
    let shot = session.wait_until("the error", |shot, _| shot.shows_an_error());
    assert!(shot.has(MIDDLE, [0, 204, 153]), "the last good picture stays");
    session.save_by_rename("sides.sl", &dimmer);
    session.wait_until("the error go", |shot, _| !shot.shows_an_error());

    session.xdotool("key ctrl+s");
    session.wait_until("the saved picture", |_, desk| desk.path("saved.png").exists());
    assert_eq!(session.desk.centre("saved.png"), [0, 204, 153, 255]);

    let (first, front, last) = ([51, 153, 204], [0, 0, 0], [0, 204, 153]);
    for (key, color) in [("d", first), ("Down", front), ("F10", last), ("Up", front), ("Left", first)] {
        session.xdotool(&format!("key {key}"));
        session.wait_for(&format!("the line after {key}"), MIDDLE_WHEN_DEBUGGING, color);
    }

    session.xdotool("mousemove 240 70 click 1");
    session.xdotool("key Down");
    session.wait_for("the next line", MIDDLE_WHEN_DEBUGGING, front);
    let [stdout, stderr] = session.quit();
    assert_eq!(stdout, "Surface \"sides\" \"float level\" [1]\n");
    assert!(stderr.contains("sides.sl:5") && stderr.contains("levle * front"), "{stderr}");
}

#[test]
fn a_scene_that_is_broken_at_the_start_shows_once_mended_and_follows_its_texture() {
    let scene = |request: &str| format!("WorldBegin {request} \"flat\" {} WorldEnd", crate::desk::WALL);
    let paint =
        |desk: &Desk, color| image::RgbImage::from_pixel(2, 2, image::Rgb(color)).save(desk.path("paint.png")).unwrap();
    let desk = Desk::new();
    desk.write("flat.sl", "surface flat() { Ci = texture(\"paint.png\"); }").write("wall.rib", scene("Surface ["));
    paint(&desk, [255, 255, 0]);
    let mut session = Session::start(desk, "view wall.rib --samples 1 -o moved.png");
    session.wait_until("the error", |shot, _| shot.shows_an_error());
    session.save_by_rename("wall.rib", &scene("Surface"));
    session.wait_for("the mended scene", MIDDLE, [255, 255, 0]);
    paint(&session.desk, [0, 255, 255]);
    session.wait_for("the new texture", MIDDLE, [0, 255, 255]);

    std::fs::rename(session.desk.path("paint.png"), session.desk.path("moved.png")).unwrap();
    session.save_by_rename("flat.sl", "surface flat() { Ci = 0.6 * color texture(\"moved.png\"); }");
    session.wait_for("the renamed texture", MIDDLE, [0, 153, 153]);

    session.xdotool("search --name shadepass windowfocus --sync");
    session.xdotool("key ctrl+s");
    let [_, stderr] = session.quit();
    assert!(stderr.contains("moved.png"), "saving over the texture is refused: {stderr}");
    assert_eq!(session.desk.picture("moved.png").dimensions(), (2, 2));
}

#[test]
fn a_film_plays_round_and_round_on_the_target_that_is_clicked() {
    let frame = |(number, color)| format!("FrameBegin {number} {} FrameEnd\n", crate::desk::flat_world(color));
    let desk = Desk::new();
    desk.write("film.rib", String::from_iter([(1, "1 0 0"), (2, "0 1 0"), (3, "0 0 1")].map(frame)));
    let mut session = Session::start(desk, "view film.rib --samples 1 --size 40x30 --fps 1");
    session.wait_for("the first frame", MIDDLE, [255, 0, 0]);
    session.xdotool("search --name shadepass windowfocus --sync");
    session.xdotool("mousemove 582 16 click 1");
    session.wait_until("classic chosen", |shot, _| shot.has([558, 16], SLIDER));
    session.xdotool("key space");
    for (what, color) in [("the second frame", [0, 255, 0]), ("the last", [0, 0, 255]), ("the first", [255, 0, 0])] {
        session.wait_for(what, MIDDLE, color);
    }
    assert_eq!(session.quit(), ["", ""]);
}

#[test]
fn without_a_display_or_a_scene_the_viewer_says_so() {
    let desk = Desk::new();
    desk.exits(1, "view nothing.rib").complains_of("cannot read nothing.rib");
    let mut viewer = desk.write("a.sl", "surface a() {}").command("view a.sl");
    let output = viewer.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("no window can be opened"));
}
