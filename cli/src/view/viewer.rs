//! The viewer's state, and the layout of its window.

use std::path::{Path, PathBuf};

use egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};
use shadepass::gl::Context;
use shadepass::{Node, NodeId, PictureFormat, Take, View};

use super::document::{Document, is_source};
use super::easel::Easel;
use super::edits::Edits;
use super::inspector::Inspector;
use super::navigator::Navigator;
use super::tree::Tree;
use super::watch::Watch;
use super::{controls, theme};
use crate::console;
use crate::failure::{Failure, Result};

pub struct Viewer<'a> {
    pub arguments: &'a super::View,
    /// The last version that could be read.
    pub document: Option<Document<'a>>,
    /// Why the files as they are now cannot be.
    pub failure: Option<Failure>,
    pub easel: Easel,
    pub inspector: Inspector,
    /// Once the user has moved the camera.
    pub navigator: Option<Navigator>,
    pub selection: Option<NodeId>,
    /// The picture's size in pixels.
    pub size: [u32; 2],
    pub seconds: f32,
    pub is_playing: bool,
    /// What was last done, for the status bar.
    pub remark: String,
    pub wants_to_quit: bool,
    watch: Watch,
    edits: Edits,
    tree: Tree,
}

fn is_picture(path: &Path) -> bool {
    PictureFormat::of(path).is_some() || path.extension().is_some_and(|it| it == "tex" || it == "tx")
}

impl<'a> Viewer<'a> {
    pub fn new(
        arguments: &'a super::View,
        context: &Context,
        painter: &mut egui_glow::Painter,
        watch: Watch,
    ) -> Result<Self> {
        let options = arguments.scene.shade_options();
        let mut viewer = Self {
            arguments,
            document: None,
            failure: None,
            easel: Easel::new(context, painter, options.clone())?,
            inspector: Inspector::new(context, options, arguments.debug)?,
            navigator: None,
            selection: None,
            size: [1, 1],
            seconds: 0.0,
            is_playing: false,
            remark: String::new(),
            wants_to_quit: false,
            watch,
            edits: Edits::default(),
            tree: Tree::default(),
        };
        viewer.attempt(Self::open);
        Ok(viewer)
    }

    /// What is drawn: the scene's view, with the user's camera and at the window's size.
    pub fn view(&self) -> Option<View> {
        let mut view = self.document.as_ref()?.take().view.clone();
        if let Some(navigator) = &self.navigator {
            view.camera = navigator.camera.clone();
        }
        (view.size, view.crop, view.outputs) = (self.size, None, Vec::new());
        Some(view)
    }

    /// To be called whenever the picture would be different.
    pub fn touch(&mut self) {
        self.easel.start_again();
        self.inspector.outdate();
    }

    pub fn navigate(&mut self, change: impl FnOnce(&mut Navigator)) {
        if let Some((document, view)) = self.document.as_ref().zip(self.view()) {
            change(self.navigator.get_or_insert_with(|| Navigator::new(document.scene(), &view)));
            self.touch();
        }
    }

    pub fn select(&mut self, node: Option<NodeId>) {
        self.selection = node;
        let is_shape = |&node: &NodeId| {
            self.document.as_ref().is_some_and(|it| matches!(it.scene().node(node), Ok(Node::Shape(_))))
        };
        if let Some(shape) = node.filter(is_shape) {
            self.inspector.set_subject(shape);
        }
    }

    pub fn set_time(&mut self, seconds: f32) {
        self.seconds = seconds;
        let Some(document) = &mut self.document else { return };
        self.edits.withdraw(document.take_mut());
        let moved = document.set_time(seconds);
        self.edits.carry_to(document.take_mut());
        match moved {
            Ok(true) => self.tree.forget_rows(),
            Ok(false) => {}
            Err(failure) => (self.failure, self.is_playing) = (Some(failure), false),
        }
        self.touch();
    }

    /// Whether a change to a file in a watched folder may change the picture.
    pub fn cares_for(&self, path: &Path) -> bool {
        let lacks_something = self.failure.is_some() || !self.easel.warnings.is_empty();
        let may_be_lacking = is_picture(path) || path.extension().is_some_and(|it| it == "rib");
        // A RIB file that lacks a shader only warns of it.
        let is_rib = self.document.as_ref().is_some_and(Document::is_rib);
        self.watch.has_file(path) || is_source(path) && (is_rib || lacks_something) || may_be_lacking && lacks_something
    }

    pub fn reload(&mut self, changed: &[PathBuf]) {
        let had_failed = self.failure.take().is_some();
        self.easel.warnings.clear();
        self.easel.renderer.shade_action_mut().forget_warnings();
        self.attempt(|viewer| {
            if let Some(document) = &mut viewer.document {
                // An edited scene may no longer want a picture that has gone.
                let unreadable = document.scene().textures().reload().pop();
                if let Some(error) = unreadable.filter(|_| changed.iter().all(|path| is_picture(path))) {
                    return Err(error.into());
                }
                if document.refresh(changed, had_failed)? {
                    viewer.touch();
                    return Ok(());
                }
            }
            viewer.open()
        });
        let name = changed.iter().rfind(|path| path.exists()).and_then(|path| path.file_name()).unwrap_or_default();
        self.remark = if self.failure.is_none() { format!("Reloaded {}", name.display()) } else { String::new() };
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result) {
        if let Err(failure) = work(self) {
            console::report(&failure);
            self.failure = Some(failure);
        }
    }

    fn open(&mut self) -> Result {
        let mut document = Document::open(&self.arguments.scene, &mut self.easel.renderer, &mut self.watch)?;
        self.edits.carry_to(document.take_mut());
        let kept = self.selection.filter(|&node| document.scene().contains(node));
        let (shape, light) = first_choice(document.take(), &self.arguments.scene.scene);
        self.document = Some(document);
        self.tree.forget_rows();
        if kept.is_none() {
            self.select(shape);
            self.selection = light.or(shape);
        }
        self.set_time(self.seconds);
        Ok(())
    }

    /// Goes on with work that needs no input. Returns whether more is left.
    pub fn work(&mut self) -> bool {
        if self.easel.picture().is_some() && self.document.as_ref().is_some_and(Document::has_more) {
            self.attempt(|Self { document, easel, watch, .. }| {
                document.iter_mut().try_for_each(|document| document.read_ahead(&mut easel.renderer, watch))
            });
            if self.seconds > 0.0 {
                self.set_time(self.seconds);
            }
        }
        let Some((document, view)) = self.document.as_ref().zip(self.view()) else { return false };
        if !self.easel.is_finished() {
            self.easel.advance(document.scene(), &view);
            document.scene().textures().files().iter().for_each(|file| self.watch.add_file(file));
        }
        !self.easel.is_finished() || self.easel.picture().is_some() && document.has_more() || self.is_playing
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let frame = Frame::new().fill(theme::PANEL).inner_margin(8.0);
        Panel::top("tools").frame(frame.inner_margin(egui::Margin::symmetric(8, 6))).show(ui, |ui| self.toolbar(ui));
        Panel::bottom("status")
            .frame(frame.inner_margin(egui::Margin::symmetric(8, 5)))
            .show(ui, |ui| self.status_bar(ui));
        Panel::left("scene").frame(Frame::new().fill(theme::PANEL)).default_size(280.0).min_size(240.0).show(
            ui,
            |ui| {
                let tree = Panel::bottom("tree").frame(frame).resizable(true).default_size(250.0);
                tree.show(ui, |ui| self.tree_pane(ui));
                CentralPanel::no_frame().frame(frame).show(ui, |ui| self.control_pane(ui));
            },
        );
        if let Some((document, view)) = self.document.as_ref().zip(self.view()).filter(|_| self.inspector.is_open) {
            let pane =
                Panel::right("debugger").frame(Frame::new().fill(theme::PANEL)).default_size(540.0).min_size(440.0);
            pane.show(ui, |ui| self.inspector.pane(ui, document.scene(), &view));
            Panel::bottom("passes").frame(frame).exact_size(150.0).show(ui, |ui| self.inspector.filmstrip(ui));
        }
        CentralPanel::no_frame().frame(Frame::new().fill(theme::WELL)).show(ui, |ui| self.viewport(ui));
    }

    fn tree_pane(&mut self, ui: &mut Ui) {
        theme::heading(ui, "Scene");
        let clicked = self.document.as_ref().and_then(|document| self.tree.show(ui, document.scene(), self.selection));
        if clicked.is_some() {
            self.select(clicked);
        }
    }

    fn control_pane(&mut self, ui: &mut Ui) {
        theme::heading(ui, "Parameters");
        let Some(document) = &mut self.document else { return };
        let mut panel =
            controls::Panel { take: document.take_mut(), edits: &mut self.edits, has_changed: false, copied: None };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| panel.show(ui, self.selection));
        let controls::Panel { has_changed, copied, .. } = panel;
        if has_changed {
            self.touch();
        }
        if let Some(rib) = copied {
            // Not every desktop has a clipboard that can be reached.
            _ = console::print(&rib);
            ui.ctx().copy_text(rib);
            self.remark = "Copied the RIB request, and printed it".into();
        }
    }
}

/// The shape in the middle of the picture, or else any; and the light, if the file is its shader.
fn first_choice(Take { scene, view, .. }: &Take, file: &Path) -> (Option<NodeId>, Option<NodeId>) {
    let find = |wanted: &dyn Fn(&Node) -> bool| scene.nodes().find(|(_, node)| wanted(node)).map(|(id, _)| id);
    let middle = scene.pick_pixel(view, view.size.map(|side| side / 2)).ok().flatten().map(|hit| hit.shape);
    let light =
        find(&|node| matches!(node, Node::Light(it) if it.shader.shader().files().iter().any(|own| own == file)));
    (middle.or_else(|| find(&|node| matches!(node, Node::Shape(_)))), light)
}
