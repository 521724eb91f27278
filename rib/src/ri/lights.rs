//! Light sources, and the list of those that are on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use shadepass_scenegraph::{ShaderKind, ShadowOptions};

use super::Ri;
use super::shaders::PlacedShader;
use crate::diagnostic::problem;
use crate::limits::{MAX_ACTIVE_LIGHTS, MAX_LISTED_LIGHTS};
use crate::{Params, Result};

#[derive(Debug)]
pub(super) struct LightSource {
    /// Rises with each light declared. A handle can be used again for another light.
    pub serial: u64,
    pub handle: String,
    pub shader: PlacedShader,
    /// How it casts shadows when the renderer is asked for them.
    pub shadows: Option<ShadowOptions>,
}

/// # Lights
///
/// The list of lights that are on is an attribute. A handle lasts to the end of its frame.
impl Ri {
    /// Makes a light and turns it on. Before [`world_begin`](Self::world_begin) it is placed in camera space.
    pub fn light_source(&mut self, name: &str, handle: &str, params: Params) -> Result {
        self.add_light(name, handle, params, false)
    }

    /// Makes a light for the geometry that follows in this attribute block. It shines from that geometry's centre.
    pub fn area_light_source(&mut self, name: &str, handle: &str, params: Params) -> Result {
        self.add_light(name, handle, params, true)
    }

    /// Turns a light on or off.
    pub fn illuminate(&mut self, handle: &str, on: bool) -> Result {
        if !self.takes_effect()? {
            return Ok(());
        }
        let handle = handle.to_owned();
        self.step(move |ri| match ri.lights.get(&handle).cloned() {
            Some(Some(light)) => ri.switch_light(light, on),
            // Its shader is missing, and there has been a warning.
            Some(None) => Ok(()),
            None => ri.warn(problem!("no light {handle} is defined; Illuminate is ignored")),
        })
    }

    fn add_light(&mut self, name: &str, handle: &str, params: Params, has_area: bool) -> Result {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        if !self.takes_effect()? {
            return Ok(());
        }
        let (instance, handle) = (self.shader_instance(ShaderKind::Light, name, params)?, handle.to_owned());
        self.step(move |ri| {
            let light = instance.clone().map(|instance| ri.placed(instance)).transpose()?.map(|shader| {
                let serial = NEXT_SERIAL.fetch_add(1, Ordering::Relaxed);
                let shadows = ri.attributes.lights_cast_shadows.then_some(ri.attributes.shadow_options);
                Arc::new(LightSource { serial, handle: handle.clone(), shader, shadows })
            });
            Arc::make_mut(&mut ri.lights).insert(handle.clone(), light.clone());
            if has_area {
                Arc::make_mut(&mut ri.attributes).area_light = light.as_ref().map(|light| light.serial);
            }
            light.map_or(Ok(()), |light| ri.switch_light(light, true))
        })
    }

    /// The list stays in the order of declaration, so that equal sets of lights are equal lists.
    fn switch_light(&mut self, light: Arc<LightSource>, on: bool) -> Result {
        let before = &self.attributes.lights;
        let lights: Arc<[_]> = match (before.binary_search_by_key(&light.serial, |other| other.serial), on) {
            (Ok(index), false) => before[..index].iter().chain(&before[index + 1..]).cloned().collect(),
            (Err(index), true) => before[..index].iter().chain([&light]).chain(&before[index..]).cloned().collect(),
            _ => return Ok(()),
        };
        if lights.len() > MAX_ACTIVE_LIGHTS {
            return Err(problem!("more lights are on than the limit of {MAX_ACTIVE_LIGHTS}"));
        }
        self.listed_lights += lights.len();
        if self.listed_lights > MAX_LISTED_LIGHTS {
            return Err(problem!(
                "switching lights has made lists of more than the limit of {MAX_LISTED_LIGHTS} in all"
            ));
        }
        Arc::make_mut(&mut self.attributes).lights = lights;
        Ok(())
    }
}
