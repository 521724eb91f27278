// Puts a vertex where a loop is cut short in the middle of the viewport, and any other out of sight.
// It runs only one vertex in so many as the constant says.
uniform vec4 sp_constants[1];
out float sp_cut;

void main() {
    sp_cut = 0.0;
    if (gl_VertexID % int(sp_constants[0].x) == 0) {
STATEMENTS
        sp_cut = sp_endless;
    }
    gl_Position = vec4(sp_cut > 0.0 ? 0.0 : 9.0, 0.0, 0.0, 1.0);
}
