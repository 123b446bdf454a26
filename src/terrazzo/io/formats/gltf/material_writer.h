#pragma once

#include "terrazzo/io/formats/gltf/output.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo::gltf {

// Adds materials to a file, and each of their images once. What cannot be kept adds a line to `lost`.
class MaterialWriter {
 public:
  MaterialWriter(Output& output, std::set<std::string>& lost) : output_(output), lost_(lost) {}

  // Returns the material's index. Shading::Stored is written as unlit.
  size_t add(const Material& material);

 private:
  void addLighting(const Material& material, Json& json);
  void setTexture(Json& owner, const char* key, const Texture& texture, Json use = Json::object());
  Json transformOf(const glm::mat3x2& imageFromUv);

  Output& output_;
  std::set<std::string>& lost_;
  std::map<std::shared_ptr<const ByteImage>, size_t> indexOfImage_;
};

}  // namespace terrazzo::gltf
