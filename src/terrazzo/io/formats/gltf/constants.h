// The OpenGL constants and the names that both the reader and the writer use.
#pragma once

#include <cstddef>
#include <string>

namespace terrazzo::gltf {

enum class Mode { Points, Lines, LineLoop, LineStrip, Triangles, TriangleStrip, TriangleFan };

inline constexpr size_t kByte = 5120;
inline constexpr size_t kUnsignedByte = 5121;
inline constexpr size_t kShort = 5122;
inline constexpr size_t kUnsignedShort = 5123;
inline constexpr size_t kUnsignedInt = 5125;
inline constexpr size_t kFloat = 5126;

inline constexpr size_t kNearest = 9728;
inline constexpr size_t kLinear = 9729;
inline constexpr size_t kRepeat = 10497;
inline constexpr size_t kClampToEdge = 33071;
inline constexpr size_t kMirroredRepeat = 33648;

inline constexpr const char* kSplatExtension = "KHR_gaussian_splatting";

inline std::string splatAttribute(const std::string& name) { return kSplatExtension + (":" + name); }

// `coefficient` counts through all degrees, as in Gaussians::sh.
inline std::string shAttributeName(int coefficient) {
  int degree = 0;
  while ((degree + 1) * (degree + 1) <= coefficient) ++degree;
  return "SH_DEGREE_" + std::to_string(degree) + "_COEF_" + std::to_string(coefficient - degree * degree);
}

}  // namespace terrazzo::gltf
