//! Moves a camera around a point with the mouse.

use glam::{Mat4, Quat, Vec2, Vec3};

use super::winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use crate::{Camera, Projection};

/// Radians of turn for each pixel of drag.
const TURN: f32 = 0.01;
/// The share of the distance that each pixel of drag slides the target.
const SLIDE: f32 = 0.002;
/// What a notch of the wheel multiplies the distance by.
const ZOOM: f32 = 0.9;
/// The pixels of a touchpad's scroll that count as a notch.
const NOTCH: f32 = 40.0;
/// How near the eye may come to the poles, in radians.
const POLE: f32 = 0.01;

/// A camera under the mouse's control: the left button turns it about a target, any other slides both, and the wheel
/// moves it nearer. The world's y is up.
#[derive(Clone, Debug)]
pub struct Orbit {
    camera: Camera,
    target: Vec3,
    cursor: Option<Vec2>,
    button: Option<MouseButton>,
}

impl Orbit {
    /// Starts where a camera is, and turns about `target`.
    pub fn new(camera: Camera, target: Vec3) -> Self {
        // This drops any motion keys, which would override the matrix.
        let camera = camera.clone().with_matrix(camera.camera_from_world);
        Self { camera, target, cursor: None, button: None }
    }

    /// Follows these events, and gives the camera as it then is.
    pub fn follow<'a>(&mut self, events: impl IntoIterator<Item = &'a WindowEvent>) -> Camera {
        for event in events {
            match *event {
                WindowEvent::MouseInput { state, button, .. } => self.button = state.is_pressed().then_some(button),
                WindowEvent::CursorMoved { position, .. } => {
                    let now = Vec2::new(position.x as f32, position.y as f32);
                    let drag = now - self.cursor.replace(now).unwrap_or(now);
                    match self.button {
                        Some(MouseButton::Left) => self.turn(drag * TURN),
                        Some(_) => self.slide(drag * SLIDE),
                        None => {}
                    }
                }
                WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, notches), .. } => self.zoom(notches),
                WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(scroll), .. } => {
                    self.zoom(scroll.y as f32 / NOTCH);
                }
                _ => {}
            }
        }
        self.camera.clone()
    }

    fn offset(&self) -> Vec3 {
        self.camera.position() - self.target
    }

    /// Moves the camera by a motion of the world's space.
    fn carry(&mut self, motion: Mat4) {
        self.camera.camera_from_world *= motion.inverse();
    }

    fn turn(&mut self, angles: Vec2) {
        let right = self.camera.world_from_camera().transform_vector3(Vec3::X).normalize_or(Vec3::X);
        let from_pole = self.offset().normalize_or(Vec3::Z).angle_between(Vec3::Y);
        let tilt = (from_pole - angles.y).clamp(POLE, std::f32::consts::PI - POLE) - from_pole;
        let rotation = Quat::from_rotation_y(-angles.x) * Quat::from_axis_angle(right, tilt);
        self.carry(Mat4::from_rotation_translation(rotation, self.target) * Mat4::from_translation(-self.target));
    }

    fn slide(&mut self, shares: Vec2) {
        let step = self.camera.world_from_camera().transform_vector3(Vec3::new(-shares.x, shares.y, 0.0));
        let step = step * self.offset().length();
        self.target += step;
        self.carry(Mat4::from_translation(step));
    }

    fn zoom(&mut self, notches: f32) {
        let factor = ZOOM.powf(notches.clamp(-10.0, 10.0));
        if let Projection::Orthographic { size } = &mut self.camera.projection {
            *size = Some(*size * factor).filter(|size| size.is_normal()).unwrap_or(*size);
        } else if (self.offset() * factor).length_squared().is_normal() {
            self.carry(Mat4::from_translation(self.offset() * (factor - 1.0)));
        }
    }
}
