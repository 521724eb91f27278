//! Writes a shader instance as a RIB request, for the clipboard.

use shadepass::{ParameterType, ShaderInstance, ShaderKind};

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// The request that makes this instance, with each parameter that is not at its default.
pub fn as_rib(instance: &ShaderInstance) -> String {
    let shader = instance.shader();
    let (request, handle) = match shader.kind() {
        ShaderKind::Displacement => ("Displacement", ""),
        ShaderKind::Light => ("LightSource", " 1"),
        ShaderKind::Volume => ("Atmosphere", ""),
        ShaderKind::Imager => ("Imager", ""),
        _ => ("Surface", ""),
    };
    let mut rib = format!("{request} {}{handle}", quoted(shader.name()));
    for (parameter, value) in instance.values().filter(|(parameter, value)| parameter.default() != Some(value)) {
        let ty = match (parameter.ty(), parameter.array_length()) {
            (ParameterType::Color4, _) => format!("float[{}]", parameter.width()),
            (ty, Some(length)) => format!("{ty}[{length}]"),
            (ty, None) => ty.to_string(),
        };
        let floats = value.floats().unwrap_or_default().iter().map(f32::to_string);
        let items: Vec<_> = floats.chain(value.strings().unwrap_or_default().iter().map(|text| quoted(text))).collect();
        rib += &format!(" {} [{}]", quoted(&format!("{ty} {}", parameter.name())), items.join(" "));
    }
    rib + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copied_rib_declares_what_was_changed_and_escapes_text() {
        let source = "surface a(float Kd = 1, Ks = 1; color tint = 0; string map = \"\"; float w[2] = {0, 0}) {}";
        let instance = shadepass::Shader::from_source("a.sl", source).unwrap().instance();
        let instance =
            instance.with("Kd", 1.0).with("tint", [1.0, 0.5, 0.0]).with("map", "a\"b\\").with("w", [1.0, 2.0]);
        let expected = r#"Surface "a" "color tint" [1 0.5 0] "string map" ["a\"b\\"] "float[2] w" [1 2]"#;
        assert_eq!(as_rib(&instance).trim_end(), expected);
    }
}
