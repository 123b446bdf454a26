// Textures on their way out.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "terrazzo/io/file.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// As PNG, without alpha if it is opaque.
Bytes encodeTexture(const ByteImage& image);

// Where in its image `texture` is read at each vertex, with V up, as OBJ and PLY have it. Empty if it is not read.
std::vector<Vec2> imageCoordinates(const Mesh& mesh, const Texture& texture);

// The name of `file` with another ending, and with nothing in it that a list of file names would be split at.
std::string companionName(const OutputFile& file, std::string_view ending);

// Writes each different image once, beside a model. Names come from the model's own, never from an input.
class TextureFiles {
 public:
  explicit TextureFiles(OutputFile& model) : model_(model) {}

  struct Written {
    std::string name;
    size_t number = 0;  // counts from 0
    bool hasAlpha = false;
  };

  // For formats that have no factor beside a texture and no alpha modes, these are baked in. `tint` is linear.
  const Written& add(const Texture& texture, const Vec3& tint = Vec3(1), AlphaMode mode = AlphaMode::Opaque,
                     float cutoff = 0);

  const Written& addBaseColor(const Material& material);

 private:
  OutputFile& model_;
  std::map<std::tuple<std::shared_ptr<const ByteImage>, float, float, float, AlphaMode, float>, Written> written_;
};

}  // namespace terrazzo
