//! The toolbar and the status bar.

use std::path::PathBuf;

use egui::{Align, Button, Key, Label, Layout, Modifiers, RichText, Slider, Ui, vec2};
use shadepass::{Bounds, Target};

use super::theme::{self, button, is_pressed};
use super::viewer::Viewer;
use crate::debug::words;
use crate::failure::Result;
use crate::{console, destination};

/// The longest that time moves on between two frames, so that a slow one does not skip the action.
const LONGEST_TICK: f32 = 0.25;

impl Viewer<'_> {
    pub fn toolbar(&mut self, ui: &mut Ui) {
        self.wants_to_quit |= is_pressed(ui, Modifiers::COMMAND, Key::Q);
        ui.horizontal(|ui| {
            self.camera_buttons(ui);
            if button(ui, "Save picture", "Renders this view to a file", Modifiers::COMMAND, Key::S) {
                self.remark = self
                    .save()
                    .inspect_err(|why| console::report(why))
                    .map_or_else(|why| why.to_string(), |file| format!("Saved {}", file.display()));
            }
            ui.separator();
            ui.label(theme::dim("Target"));
            for &(name, target) in Target::ALL {
                if ui.selectable_value(&mut self.easel.renderer.options_mut().target, target, name).changed() {
                    self.easel.start_compiling();
                }
            }
            ui.separator();
            self.detail_menu(ui);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let toggle = ui.add(Button::new("Debugger").selected(self.inspector.is_open));
                let is_clicked = toggle.on_hover_text("Steps through the selected shape's shaders  (D)").clicked();
                self.inspector.is_open ^= is_clicked || is_pressed(ui, Modifiers::NONE, Key::D);
            });
        });
    }

    fn camera_buttons(&mut self, ui: &mut Ui) {
        let frames_all = button(ui, "Frame all", "Fits the whole scene", Modifiers::NONE, Key::A);
        let frames_selection = button(ui, "Frame selected", "Fits what is selected", Modifiers::NONE, Key::F);
        if let Some(scene) = self.document.as_ref().map(|it| it.scene()).filter(|_| frames_all || frames_selection) {
            let node = self.selection.filter(|_| frames_selection).unwrap_or(scene.root());
            let bounds: Bounds = scene.node_bounds(node).unwrap_or_default();
            self.navigate(|navigator| navigator.frame(bounds));
        }
        if button(ui, "Scene camera", "Goes back to the scene's own camera", Modifiers::NONE, Key::Home) {
            self.navigator = None;
            self.touch();
        }
    }

    fn save(&mut self) -> Result<PathBuf> {
        let (document, view) =
            self.document.as_ref().zip(self.view()).ok_or_else(|| std::io::Error::other("there is no picture"))?;
        let stem = self.arguments.scene.scene.file_stem().filter(|stem| *stem != "-").unwrap_or("picture".as_ref());
        let unused =
            || (1..u32::MAX).map(|at| PathBuf::from(format!("{}-{at}.png", stem.display()))).find(|it| !it.exists());
        let file = self.arguments.output.clone().or_else(unused).unwrap_or_default();
        let rendered = self.easel.renderer.render_view(document.scene(), &view)?;
        self.easel.start_again();
        destination::check(&file, document.inputs())?;
        let mut picture = rendered.picture.with_view(&view);
        if let Some(screen) = document.take().color_screen().map(|index| &document.take().screens[index]) {
            picture = picture.with_channels(screen.channels).with_quantize(screen.quantize);
        }
        picture.save(&file)?;
        Ok(file)
    }

    pub fn status_bar(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            self.time_controls(ui);
            ui.separator();
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let (easel, [width, height]) = (&self.easel, self.size);
                let (time, passes, [done, all]) = (easel.time.as_secs_f64() * 1e3, easel.passes, easel.progress);
                // While things move, each picture has its first sample.
                let figures = match easel.is_compiling() {
                    true => "compiling…".into(),
                    false => {
                        format!("{width}×{height}   {passes} passes   {time:.1} ms   sample {}/{all}", done.max(1))
                    }
                };
                ui.label(theme::dim(figures).monospace());
                if !easel.warnings.is_empty() {
                    let count = RichText::new(words::count(easel.warnings.len(), "warning")).color(theme::ACCENT);
                    ui.label(count).on_hover_text(RichText::new(easel.warnings.join("\n")).monospace());
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(theme::dim(&self.remark)).truncate())
                });
            });
        });
    }

    fn time_controls(&mut self, ui: &mut Ui) {
        let Some(document) = &self.document else { return };
        let (duration, mut seconds) = (document.duration(), self.seconds);
        if self.is_playing {
            seconds = (seconds + ui.input(|input| input.unstable_dt).min(LONGEST_TICK)) % duration;
        }
        let play = Button::new(if self.is_playing { "Pause" } else { "Play" }).min_size(vec2(52.0, 0.0));
        self.is_playing ^= ui.add(play).on_hover_text("Space").clicked() || is_pressed(ui, Modifiers::NONE, Key::Space);
        ui.spacing_mut().slider_width = 204.0;
        let scrubber = Slider::new(&mut seconds, 0.0..=duration).clamping(egui::SliderClamping::Edits);
        ui.add(scrubber.show_value(false).smart_aim(false));
        if seconds != self.seconds {
            self.set_time(seconds);
        }
        let frame = self.document.as_ref().map_or(1, |document| document.scene().frame());
        ui.label(theme::dim(format!("{seconds:5.2} s  frame {frame:<4}")).monospace());
    }
}
