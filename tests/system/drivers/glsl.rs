//! Holds passes and their programs to GLSL 3.30, with Khronos's reference compiler as the judge.

use std::collections::BTreeSet;
use std::process::Command;

use shadepass::machine::{Format, Work};
use shadepass::passes::Node;
use shadepass::{Limits, Pass, PassGraph};

/// The distinct shaders of some graphs, each with its file's extension.
#[derive(Default)]
pub struct Programs(BTreeSet<(&'static str, String)>);

impl Programs {
    /// Takes a graph's shaders, and checks what only shows when a program is seen with its pass.
    pub fn add(&mut self, graph: &PassGraph, limits: &Limits) {
        let trials = graph.passes().filter_map(|pass| pass.trial()).flat_map(|trial| trial.children());
        let of_trials = trials.filter_map(|node| if let Node::Pass(pass) = node { Some(pass) } else { None });
        for pass in graph.passes().chain(of_trials) {
            let Work::Run { source, .. } = &pass.operation().work else { continue };
            assert_writes_its_buffers(pass, source.fragment());
            assert!(source.samplers().len() <= limits.texture_units as usize, "{}", source.fragment());
            self.0.extend([("vert", source.vertex().to_owned()), ("frag", source.fragment().to_owned())]);
        }
    }

    pub fn validate(&self) {
        let (folder, mut command) = (tempfile::tempdir().unwrap(), Command::new("glslangValidator"));
        for (number, (stage, text)) in self.0.iter().enumerate() {
            assert!(text.starts_with("#version 330 core\n") && !text.contains("#extension"), "{text}");
            assert_no_gradient_in_a_branch(text);
            std::fs::write(folder.path().join(format!("{number}.{stage}")), text).unwrap();
            command.arg(format!("{number}.{stage}"));
        }
        let output = command.current_dir(&folder).output().expect("glslangValidator (glslang-tools) is needed");
        // It names each file, and then says what is wrong with it.
        let report = String::from_utf8_lossy(&output.stdout);
        let is_name = |line: &str| line.is_empty() || line.ends_with(".vert") || line.ends_with(".frag");
        if !(output.status.success() && report.lines().all(is_name)) {
            panic!("in {}:\n{report}", folder.keep().display());
        }
    }
}

/// A buffer that is drawn on gets undefined values unless the program has an output of its type.
fn assert_writes_its_buffers(pass: Pass<'_>, fragment: &str) {
    let operation = pass.operation();
    for (index, slot) in operation.colors.iter().enumerate() {
        let ty = if slot.format() == Format::Rgba32Ui { "uvec4" } else { "vec4" };
        let is_written = fragment.contains(&format!("layout(location = {index}) out {ty} "));
        let is_masked = operation.state.write_masks[index] == [false; 4];
        assert!(is_written || is_masked, "\"{}\" does not write {slot:?}:\n{fragment}", pass.label());
    }
}

/// Gradients are undefined where neighbouring pixels may go different ways, or have been discarded.
fn assert_no_gradient_in_a_branch(text: &str) {
    let mut has_discarded = false;
    for line in text.lines().skip_while(|line| !line.starts_with("void main()")) {
        let takes_gradient = ["texture(", "dFdx(", "dFdy(", "fwidth("].iter().any(|call| line.contains(call));
        let is_nested = line.starts_with("        ");
        assert!(!(takes_gradient && (is_nested || has_discarded)), "`{}` in:\n{text}", line.trim());
        has_discarded |= line.contains("discard");
    }
}

#[test]
#[should_panic(expected = "cannot convert")]
fn a_conversion_that_only_later_versions_make_is_refused() {
    Programs([("frag", "#version 330 core\nvoid main() { uint n = 1; }\n".to_owned())].into()).validate();
}
