// Shows the number of the loop that was cut short at a vertex.
in float sp_cut;
layout(location = 0) out vec4 sp_buffer0;

void main() { sp_buffer0 = vec4(sp_cut); }
