// Terrazzo's SH textures. The exporter puts the version and the constants that begin with k before this.

uniform mat4 clipFromModel;
uniform vec3 eyeInModel;

in vec3 position;
in vec2 place;     // in the face's grid, in texels
in ivec4 lattice;  // the face's first point, its columns and rows, and where its apex stands over its base
in vec4 turn;      // a quaternion, from the model's frame to that of the face's SH

out vec2 centerPlace;
centroid out vec2 coveredPlace;
centroid out vec3 sight;
flat out ivec4 faceLattice;

void main() {
  vec3 ray = kSightSign * (position - eyeInModel);
  sight = ray + 2.0 * cross(turn.xyz, cross(turn.xyz, ray) + turn.w * ray);
  centerPlace = place;
  coveredPlace = place;
  faceLattice = lattice;
  gl_Position = clipFromModel * vec4(position, 1.0);
}
