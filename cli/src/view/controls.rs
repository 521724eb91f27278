//! The control panel, made from the parameters of whatever is selected.

use std::sync::Arc;

use egui::{Align, DragValue, Label, Layout, RichText, Slider, SliderClamping, TextEdit, Ui, vec2};
use shadepass::{Node, NodeId, ParameterType, ParameterValue, ShaderInstance, ShaderSlot, Take};

use super::edits::{Edits, Owner};
use super::request::as_rib;
use super::theme;

const NAME_WIDTH: f32 = 78.0;
const NUMBER_WIDTH: f32 = 46.0;
/// The most elements of an array that get controls.
const MAX_ELEMENTS: usize = 64;

pub struct Panel<'a> {
    pub take: &'a mut Take,
    pub edits: &'a mut Edits,
    pub has_changed: bool,
    /// What to put on the clipboard.
    pub copied: Option<String>,
}

impl Panel<'_> {
    pub fn show(&mut self, ui: &mut Ui, selection: Option<NodeId>) {
        let look = match selection.and_then(|id| self.take.scene.node(id).ok()) {
            Some(Node::Shape(shape)) => Some(shape.appearance),
            _ => None,
        };
        let of_look = look
            .iter()
            .flat_map(|&id| [ShaderSlot::Surface(id), ShaderSlot::Displacement(id), ShaderSlot::Atmosphere(id)]);
        let owners = of_look.chain(selection.map(ShaderSlot::Node)).map(Owner::Shader).chain([Owner::Imager]);
        let shaders: Vec<_> = owners.filter_map(|owner| Some((owner, owner.instance(self.take)?.clone()))).collect();
        if shaders.is_empty() && look.is_none() {
            ui.label(theme::dim("Select a shape or a light to set its shaders' parameters."));
        }
        for (owner, instance) in shaders {
            self.shader(ui, owner, &instance);
            ui.separator();
        }
        for (id, name) in look.iter().flat_map(|&id| [(id, "Cs"), (id, "Os")]) {
            self.parameter(ui, Owner::Appearance(id), name, ParameterType::Color, 3);
        }
    }

    fn shader(&mut self, ui: &mut Ui, owner: Owner, instance: &ShaderInstance) {
        let shader = instance.shader();
        ui.horizontal(|ui| {
            ui.label(RichText::new(shader.name()).strong().size(15.0)).on_hover_text(shader.source().name());
            ui.label(theme::dim(shader.kind().to_string()));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("Copy RIB").on_hover_text("Copies the request with these values").clicked() {
                    self.copied = Some(as_rib(instance));
                }
            });
        });
        for parameter in shader.parameters().iter().filter(|parameter| !parameter.is_output()) {
            self.parameter(ui, owner, parameter.name(), parameter.ty(), parameter.width());
        }
    }

    fn parameter(&mut self, ui: &mut Ui, owner: Owner, name: &str, ty: ParameterType, width: usize) {
        let value = owner.get(self.take, name);
        let original = self.edits.original(owner, name).map(|original| original.cloned());
        ui.push_id((owner, name), |ui| {
            ui.horizontal_top(|ui| {
                if name_is_clicked(ui, name, ty, original.is_some()) {
                    self.edits.undo(self.take, owner, name);
                    self.has_changed = true;
                }
                let typical = original.flatten().or(value.clone());
                let edited = ui.vertical(|ui| match &value {
                    Some(value) => controls(ui, ty, value, typical.as_ref()),
                    None => {
                        ui.button("computed").on_hover_text("Click to give it a value").clicked().then(|| match ty {
                            ParameterType::String => vec![""; width].into(),
                            _ => vec![0.0_f32; width].into(),
                        })
                    }
                });
                if let Some(value) = edited.inner {
                    self.edits.set(self.take, owner, name, value);
                    self.has_changed = true;
                }
            })
        });
    }
}

/// The name of a parameter that has been set stands out, and puts it back.
fn name_is_clicked(ui: &mut Ui, name: &str, ty: ParameterType, is_edited: bool) -> bool {
    let text = RichText::new(name).color(if is_edited { theme::ACCENT } else { theme::TEXT });
    let size = vec2(NAME_WIDTH, ui.spacing().interact_size.y);
    let shown = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(size);
        ui.add(Label::new(text).truncate().sense(egui::Sense::click()))
    });
    let tip = format!("{ty} {name}{}", if is_edited { "\nClick to put back the scene's value" } else { "" });
    shown.inner.on_hover_text(tip).clicked() && is_edited
}

/// Returns the new value, if it has been changed.
fn controls(
    ui: &mut Ui,
    ty: ParameterType,
    value: &ParameterValue,
    typical: Option<&ParameterValue>,
) -> Option<ParameterValue> {
    if let Some(strings) = value.strings() {
        let mut strings = strings.to_vec();
        let elements = strings.iter_mut().take(MAX_ELEMENTS);
        let has_changed = elements.fold(false, |has_changed, string| text_field(ui, string) | has_changed);
        return has_changed.then(|| strings.into());
    }
    let (mut floats, mut has_changed) = (value.floats()?.to_vec(), false);
    for (at, element) in floats.chunks_mut(ty.width().min(4)).take(MAX_ELEMENTS).enumerate() {
        let typical = typical.and_then(|typical| typical.floats()?.get(at).copied()).unwrap_or(0.0);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            has_changed |= match ty {
                ParameterType::Float => slider(ui, &mut element[0], typical),
                ParameterType::Color | ParameterType::Color4 => swatch(ui, element) | numbers(ui, element),
                _ => numbers(ui, element),
            };
        });
    }
    has_changed.then(|| floats.into())
}

/// Shaders declare no ranges, so one is guessed that leaves room on both sides of the scene's own value.
fn range_around(typical: f32) -> [f32; 2] {
    let least = if typical == 0.0 || (0.1..1.0).contains(&typical) { 1.0 } else { 2.0 * typical.abs() };
    let decade = 10_f32.powf(least.log10().floor());
    let most = [1.0, 2.0, 5.0].into_iter().map(|step| step * decade).find(|&end| end >= least).unwrap_or(10.0 * decade);
    let most = if most.is_normal() { most } else { 1.0 };
    [if typical < 0.0 { -most } else { 0.0 }, most]
}

fn slider(ui: &mut Ui, float: &mut f32, typical: f32) -> bool {
    ui.spacing_mut().slider_width = (ui.available_width() - NUMBER_WIDTH - 12.0).max(40.0);
    let [least, most] = range_around(typical);
    let slid = ui.add(Slider::new(float, least..=most).clamping(SliderClamping::Never).show_value(false)).changed();
    ui.add_space(3.0);
    slid | number(ui, float, most / 300.0, NUMBER_WIDTH)
}

fn number(ui: &mut Ui, float: &mut f32, speed: f32, width: f32) -> bool {
    ui.spacing_mut().button_padding.x = 2.0;
    ui.spacing_mut().interact_size.x = width;
    let field = DragValue::new(float).speed(speed).custom_formatter(|it, _| crate::debug::words::brief(it as f32));
    ui.add(field).changed()
}

fn numbers(ui: &mut Ui, floats: &mut [f32]) -> bool {
    let width = (ui.available_width() - 6.0) / floats.len() as f32 - 3.0;
    floats
        .iter_mut()
        .fold(false, |has_changed, float| number(ui, float, 0.005 * float.abs().max(1.0), width) | has_changed)
}

fn swatch(ui: &mut Ui, color: &mut [f32]) -> bool {
    // A colour brighter than white keeps its brightness.
    let scale = color[..3].iter().fold(1.0, |most, &channel| channel.max(most)) / 255.0;
    let mut bytes = [0, 1, 2].map(|channel| (color[channel] / scale).round() as u8);
    ui.spacing_mut().interact_size.x = 30.0;
    let has_changed = ui.color_edit_button_srgb(&mut bytes).changed();
    if has_changed {
        color.iter_mut().zip(bytes).for_each(|(channel, byte)| *channel = f32::from(byte) * scale);
    }
    has_changed
}

/// Text counts once it is entered, since half a texture's name would only earn a warning.
fn text_field(ui: &mut Ui, string: &mut Arc<str>) -> bool {
    let id = ui.next_auto_id().with("draft");
    let mut draft = ui.data(|data| data.get_temp::<String>(id)).unwrap_or_else(|| string.to_string());
    let field = ui.add(TextEdit::singleline(&mut draft).desired_width(ui.available_width() - 14.0));
    let is_entered = field.lost_focus() && draft != **string;
    if is_entered {
        *string = draft.as_str().into();
    }
    match field.has_focus() {
        true => ui.data_mut(|data| _ = data.insert_temp(id, draft)),
        false => ui.data_mut(|data| data.remove::<String>(id)),
    }
    is_entered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sliders_range_is_round_and_holds_the_scenes_value() {
        let ranges = [0.0, 0.5, 1.0, 1.2, 250.0, -3.0, f32::MAX].map(range_around);
        assert_eq!(ranges, [[0.0, 1.0], [0.0, 1.0], [0.0, 2.0], [0.0, 5.0], [0.0, 500.0], [-10.0, 10.0], [0.0, 1.0]]);
    }
}
