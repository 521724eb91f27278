// What passes over a footprint read. Each `k` is an element of `sp_constants`, so that a program says what is
// computed and nothing of where the operands lie. `sp_row` is where the appearance's row starts.
vec4 sp_from(vec4 v, float channel) { return channel < 0.5 ? v : channel < 1.5 ? v.yzwx : channel < 2.5 ? v.zwxy : v.wxyz; }
// A software rasterizer takes half as long again over `texelFetch`, for its bounds checks.
#define sp_here(temporary) textureLod(temporary, sp_place, 0.0)
#define sp_stored(temporary, k) sp_from(sp_here(temporary), k.y)
#define sp_appearance(k, further) sp_from(texelFetch(sp_appearances, int(sp_row + k.x) + further), k.y)
#define sp_view(k, further) sp_from(texelFetch(sp_views, sp_view_start + int(k.x) + further), k.y)
uniform int sp_view_start;
