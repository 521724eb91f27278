//! glTF 2.0: the node hierarchy, with its cameras and lights.
//!
//! The `gltf` crate supplies the schema. Its wrappers panic on some invalid files, so every reference is followed here.

mod animation;
mod data;
mod material;
mod mesh;

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{Mat4, Quat, Vec3};
use gltf::json::validation::Checked;
use gltf::json::{self, Index, Value};
use rustc_hash::FxHashMap;

use super::{Fault, Import, fault, shaders};
use crate::{Camera, Fit, Light, NodeId, Shape, Transform};
use data::Document;
use material::Materials;

const UNDERSTOOD: [&str; 5] = [
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// Extensions without which, if they are required, there is no geometry to read.
const COMPRESSIONS: [&str; 3] = ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

/// What one placed shape counts for against the limit on a model's size.
const SHAPE_COST: usize = 64;

/// The element of a top-level array that an index refers to.
fn element<'a, T>(items: &'a [T], index: Index<T>, kind: &str) -> Result<&'a T, Fault> {
    items.get(index.value()).ok_or_else(|| fault(format!("there is no {kind} {index}; the file has {}", items.len())))
}

fn known<T: Copy>(value: &Checked<T>, what: &str) -> Result<T, Fault> {
    match value {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => Err(fault(format!("its {what} is not one that glTF defines"))),
    }
}

fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |value| value as f32)
}

fn numbers<const N: usize>(value: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|index| number(&value[index], default))
}

/// A node's scale, rotation and translation, when it is not animated.
fn rest_pose(node: &json::Node) -> (Vec3, Quat, Vec3) {
    let rotation = node.rotation.and_then(|q| glam::Vec4::from(q.0).try_normalize()).map(Quat::from_vec4);
    (
        node.scale.map_or(Vec3::ONE, Vec3::from),
        rotation.unwrap_or_default(),
        node.translation.unwrap_or_default().into(),
    )
}

pub(super) fn import(import: &mut Import<'_>, bytes: &[u8]) -> Result<(), Fault> {
    let mut document = Document::parse(bytes)?;
    let root = &document.root;
    if let Some(name) = root.extensions_required.iter().find(|name| COMPRESSIONS.contains(&name.as_str())) {
        return Err(fault(format!("the required extension {name} is not supported; export without compression")));
    }
    for name in root.extensions_used.iter().chain(&root.extensions_required) {
        if !UNDERSTOOD.contains(&name.as_str()) {
            import.warn(format!("the extension {name} is not supported, and is ignored"));
        }
    }
    document.load_buffers(import)?;
    let mut builder = Builder {
        document: &document,
        materials: Materials::default(),
        meshes: FxHashMap::default(),
        nodes: FxHashMap::default(),
        skinned: Vec::new(),
    };
    let mut pending: Vec<_> =
        top_nodes(import, &document.root)?.iter().rev().map(|&n| (import.model.root, n)).collect();
    while let Some((parent, index)) = pending.pop() {
        let node = element(&document.root.nodes, index, "node")?;
        let made =
            builder.add_node(import, parent, index.value(), node).map_err(|f| f.within(format!("node {index}")))?;
        pending.extend(node.children.iter().flatten().rev().map(|&child| (made, child)));
    }
    for (node, mesh, skin) in std::mem::take(&mut builder.skinned) {
        builder.add_skinned_mesh(import, node, mesh, skin).map_err(|fault| fault.within(format!("skin {skin}")))?;
    }
    // Exporters write an animation for each object, and also several for one object to choose from.
    let mut moving = rustc_hash::FxHashSet::default();
    for (index, source) in document.root.animations.iter().enumerate() {
        let animation = animation::convert(import, &document, source, &builder.nodes);
        let mut animation = animation.map_err(|fault| fault.within(format!("animation {index}")))?;
        let targets = || source.channels.iter().map(|channel| channel.target.node.value());
        animation.playing = !targets().any(|node| moving.contains(&node));
        moving.extend(targets().filter(|_| animation.playing));
        import.add_animation(animation);
    }
    Ok(())
}

/// The nodes of the default scene; in a file with no scene, those that are nobody's child.
fn top_nodes(import: &mut Import<'_>, root: &json::Root) -> Result<Vec<Index<json::Node>>, Fault> {
    if root.scenes.is_empty() && root.scene.is_none() {
        let children: rustc_hash::FxHashSet<_> = root.nodes.iter().flat_map(|n| n.children.iter().flatten()).collect();
        return Ok((0..root.nodes.len() as u32).map(Index::new).filter(|index| !children.contains(index)).collect());
    }
    let index = root.scene.unwrap_or(Index::new(0));
    if root.scenes.len() > 1 {
        import.warn(format!("of its {} scenes, only scene {index} is imported", root.scenes.len()));
    }
    Ok(element(&root.scenes, index, "scene")?.nodes.clone())
}

struct Builder<'d> {
    document: &'d Document,
    materials: Materials,
    meshes: FxHashMap<usize, Vec<Shape>>,
    /// The Transform made for each of the file's nodes.
    nodes: FxHashMap<usize, NodeId>,
    /// The meshes that wait for their joints, each with its own node.
    skinned: Vec<(NodeId, Index<json::Mesh>, Index<json::Skin>)>,
}

impl Builder<'_> {
    fn add_node(
        &mut self,
        import: &mut Import<'_>,
        parent: NodeId,
        index: usize,
        node: &json::Node,
    ) -> Result<NodeId, Fault> {
        let document = self.document;
        let (scale, rotation, translation) = rest_pose(node);
        let transform = match &node.matrix {
            Some(matrix) => Transform::from_matrix(Mat4::from_cols_array(matrix)),
            None => Transform::from_scale_rotation_translation(scale, rotation, translation),
        };
        let id = import.scene.add(parent, transform)?;
        if self.nodes.insert(index, id).is_some() {
            return Err(fault("it has two parents or is its own ancestor, which glTF forbids"));
        }
        node.name.iter().try_for_each(|name| import.scene.set_name(id, name))?;
        match (node.mesh, node.skin) {
            (Some(mesh), Some(skin)) => self.skinned.push((id, mesh, skin)),
            (Some(mesh), None) => self.add_mesh(import, id, mesh)?,
            (None, _) => {}
        }
        if let Some(index) = node.camera {
            let camera = camera(element(&document.root.cameras, index, "camera")?)?;
            match import.scene.add(id, camera) {
                Ok(camera) => import.model.cameras.push(camera),
                Err(error) => import.warn(format!("camera {index} is left out: {error}")),
            }
        }
        if let Some(light) = document.raw["nodes"][index]["extensions"]["KHR_lights_punctual"]["light"].as_u64() {
            let source = &document.raw["extensions"]["KHR_lights_punctual"]["lights"][light as usize];
            let light = punctual_light(source).map_err(|fault| fault.within(format!("light {light}")))?;
            let light = import.scene.add(id, light)?;
            import.model.lights.push(light);
        }
        Ok(id)
    }

    /// glTF places a skinned mesh by its joints alone. Here it follows the first, rigidly.
    fn add_skinned_mesh(
        &mut self,
        import: &mut Import<'_>,
        node: NodeId,
        mesh: Index<json::Mesh>,
        skin: Index<json::Skin>,
    ) -> Result<(), Fault> {
        import.warn(format!("skin {skin} is not supported; its mesh is shown in the bind pose"));
        let skin = element(&self.document.root.skins, skin, "skin")?;
        let Some(&joint) = skin.joints.first().and_then(|joint| self.nodes.get(&joint.value())) else {
            return self.add_mesh(import, node, mesh);
        };
        let matrices = skin.inverse_bind_matrices.map(|index| self.document.floats::<16>(import, index, false));
        let first = matrices.transpose()?.and_then(|matrices| matrices.first().map(Mat4::from_cols_array));
        let parent = import.scene.add(joint, Transform::from_matrix(first.unwrap_or_default()))?;
        self.add_mesh(import, parent, mesh)
    }

    fn add_mesh(&mut self, import: &mut Import<'_>, parent: NodeId, index: Index<json::Mesh>) -> Result<(), Fault> {
        let mesh = element(&self.document.root.meshes, index, "mesh")?;
        if !self.meshes.contains_key(&index.value()) {
            let mut shapes = Vec::new();
            for (number, primitive) in mesh.primitives.iter().enumerate() {
                let place = format!("mesh {index}, primitive {number}");
                let shape = mesh::convert(import, self.document, &mut self.materials, primitive, &place);
                shapes.extend(shape.map_err(|fault| fault.within(place))?);
            }
            self.meshes.insert(index.value(), shapes);
        }
        for shape in &self.meshes[&index.value()] {
            import.spend(SHAPE_COST + mesh.name.as_ref().map_or(0, String::len))?;
            let id = import.scene.add(parent, shape.clone())?;
            mesh.name.iter().try_for_each(|name| import.scene.set_name(id, name))?;
        }
        Ok(())
    }
}

fn camera(source: &json::Camera) -> Result<Camera, Fault> {
    let camera = match (known(&source.type_, "camera type")?, &source.perspective, &source.orthographic) {
        (json::camera::Type::Perspective, Some(lens), _) => {
            Camera::perspective(lens.yfov).with_clipping(lens.znear, lens.zfar.unwrap_or(f32::INFINITY))
        }
        (json::camera::Type::Orthographic, _, Some(lens)) => {
            Camera::orthographic(2.0 * lens.ymag.abs()).with_clipping(lens.znear, lens.zfar)
        }
        _ => return Err(fault("its camera lacks the projection that its type names")),
    };
    Ok(camera.with_fit(Fit::Height))
}

fn punctual_light(source: &Value) -> Result<Light, Fault> {
    let range = number(&source["range"], 0.0);
    let light = match source["type"].as_str() {
        Some("directional") => Light::distant(Vec3::NEG_Z),
        Some("point") => Light::from_shader(shaders::punctualpoint()?).with("range", range),
        Some("spot") => Light::from_shader(shaders::punctualspot()?)
            .with("range", range)
            .with("innerangle", number(&source["spot"]["innerConeAngle"], 0.0))
            .with("coneangle", number(&source["spot"]["outerConeAngle"], FRAC_PI_4)),
        _ => return Err(fault("it is missing, or its type is not directional, point or spot")),
    };
    // A white matte surface gives back 1/π of glTF's illuminance, but all of RenderMan's Cl.
    Ok(light.with_intensity(number(&source["intensity"], 1.0) / PI).with_color(numbers::<3>(&source["color"], 1.0)))
}
