// Writes textures beside a model.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "terrazzo/io/file.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Encodes the image as PNG, without alpha if it is opaque.
Bytes encodeTexture(const ByteImage& image);

// Returns each vertex's UV after the texture's transform, with V up as in OBJ and PLY. The result is empty if the
// texture is not used.
std::vector<Vec2> imageCoordinates(const Mesh& mesh, const Texture& texture);

// Returns the name of `file` with another ending. Characters that would split a list of file names are replaced.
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

  // `tint`, which is linear, and the alpha mode are baked into the image, for formats that can store neither.
  const Written& add(const Texture& texture, const Vec3& tint = Vec3(1), AlphaMode mode = AlphaMode::Opaque,
                     float cutoff = 0);

  const Written& addBaseColor(const Material& material);

 private:
  OutputFile& model_;
  std::map<std::tuple<std::shared_ptr<const ByteImage>, float, float, float, AlphaMode, float>, Written> written_;
};

}  // namespace terrazzo
