//! The second graph: groups of passes, ready to draw.

pub(crate) mod frame;
mod node;
mod print;
pub(crate) mod statement;

use std::sync::Arc;

pub use node::{Children, Group, GroupKind, Node, Overrun, Pass, PassKind, Trial};
use shadepass_compiler::Diagnostic;
use shadepass_scenegraph::Flow;

use crate::machine::{Buffer, Draw, TextureBinding};
use frame::Frame;

/// What a [`ShadeAction`](crate::ShadeAction) makes of a scene and a view.
///
/// It is an immutable snapshot that owns all that it needs, so it can be kept, or drawn on one thread while
/// another edits the scene and makes the next. Clones are cheap. It displays as an outline, one line to a pass.
#[derive(Clone, Debug)]
pub struct PassGraph(pub(crate) Arc<Frame>);

/// Work done on each node of a [`PassGraph`], in order. A closure `FnMut(Pass)` is one.
pub trait PassAction {
    /// Called before a group's children.
    fn enter(&mut self, _group: Group<'_>) -> Flow {
        Flow::Continue
    }

    /// Called after a group's children, also when they were pruned.
    fn leave(&mut self, _group: Group<'_>) {}

    /// Called for a pass, once even if it is in a loop.
    fn pass(&mut self, pass: Pass<'_>);
}

impl<F: FnMut(Pass<'_>)> PassAction for F {
    fn pass(&mut self, pass: Pass<'_>) {
        self(pass);
    }
}

impl PassGraph {
    /// The nodes at the top.
    pub fn children(&self) -> Children<'_> {
        Children::of_entries(self, 0..self.0.entries.len())
    }

    /// Applies an action to every node.
    pub fn apply(&self, action: &mut (impl PassAction + ?Sized)) {
        fn walk(mut nodes: Children<'_>, action: &mut (impl PassAction + ?Sized)) -> bool {
            nodes.all(|node| match node {
                Node::Pass(pass) => {
                    action.pass(pass);
                    true
                }
                Node::Group(group) => {
                    let flow = action.enter(group);
                    let goes_on = flow == Flow::Prune || flow == Flow::Continue && walk(group.children(), action);
                    goes_on.then(|| action.leave(group)).is_some()
                }
            })
        }
        walk(self.children(), action);
    }

    /// Every pass, in order.
    pub fn passes(&self) -> impl Iterator<Item = Pass<'_>> {
        let mut open = vec![self.children()];
        std::iter::from_fn(move || {
            loop {
                match open.last_mut()?.next() {
                    Some(Node::Pass(pass)) => return Some(pass),
                    Some(Node::Group(group)) => open.push(group.children()),
                    None => _ = open.pop(),
                }
            }
        })
    }

    /// How many passes there are, counting those in loops once.
    pub fn pass_count(&self) -> usize {
        self.0.pass_count
    }

    /// How many objects are in view. An object is all the shapes that are merged because they share a shader.
    pub fn object_count(&self) -> usize {
        self.0.object_count
    }

    /// The width and height of what it draws: the view's crop, or its whole picture.
    pub fn size(&self) -> [u32; 2] {
        self.0.size
    }

    /// After it is drawn, the buffers that hold the view's further outputs, in their order.
    pub fn outputs(&self) -> &[Buffer] {
        &self.0.outputs
    }

    /// How many steps of [`ShadeAction::refine`](crate::ShadeAction::refine) finish this picture.
    pub fn refinements(&self) -> u32 {
        self.0.refinements
    }

    /// What the action has warned of for the first time, such as a missing texture.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// What the `printf`s of uniform values printed, for appearances that are new or have changed.
    pub fn printed(&self) -> &[String] {
        &self.0.printed
    }

    /// For back ends: the floats that depend on the view. They are all that a camera move changes.
    pub fn numbers(&self) -> &[f32] {
        &self.0.numbers
    }

    /// For back ends: the geometry of all the jobs.
    pub fn draws(&self) -> &[Draw] {
        &self.0.draws
    }

    /// For back ends: the textures of all the jobs.
    pub fn textures(&self) -> &[TextureBinding] {
        &self.0.textures
    }
}
