#pragma once

#include <cstring>
#include <functional>
#include <set>

#include "terrazzo/core/maths.h"
#include "terrazzo/io/formats/gltf/constants.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo::gltf {

template <class Vector>
Json asJson(const Vector& vector) {
  Json array = Json::array();
  for (int i = 0; i < Vector::length(); ++i) array.push_back(vector[i]);
  return array;
}

// Builds a glTF file. Its arrays are generated only as they are written, one at a time.
class Output {
 public:
  // Adds to a top-level array, such as "nodes". Like the others below, returns the new item's index.
  size_t add(const char* kind, Json item);

  // Works as add(), but reuses an equal item.
  size_t addOnce(const char* kind, const Json& item);

  size_t addImage(Bytes png);

  // An accessor of valueOf(0) to valueOf(count - 1), which are floats or vectors of floats, or four bytes from 0 to 1.
  // `valueOf` is called by write(), from several threads.
  template <class ValueOf>
  size_t addAttribute(size_t count, ValueOf valueOf) {
    using Value = decltype(valueOf(0));
    constexpr bool kBytes = std::is_same_v<Value, glm::u8vec4>;
    constexpr size_t kComponentBytes = kBytes ? 1 : sizeof(float);
    return addAccessor(
        count, kBytes ? kUnsignedByte : kFloat, sizeof(Value) / kComponentBytes,
        addArray(count, sizeof(Value), kVertexTarget, [valueOf](size_t first, size_t end, uint8_t* bytes) {
          for (size_t i = first; i < end; ++i) {
            const Value value = valueOf(i);
            std::memcpy(bytes + i * sizeof value, &value, sizeof value);
          }
        }));
  }

  // These arrays must last until write(). Throws Error if a position is not finite.
  size_t addPositions(std::span<const Vec3> positions);
  size_t addIndices(std::span<const glm::uvec3> triangles);

  // Lists the extension `name` in extensionsUsed, and returns it.
  const char* use(const char* name);

  // Writes GLB, or JSON and a .bin if the file's name ends in .gltf. Every node is in the scene. Throws Error.
  void write(OutputFile& file) &&;

 private:
  static constexpr size_t kVertexTarget = 34962;
  static constexpr size_t kIndexTarget = 34963;

  using Fill = std::function<void(size_t first, size_t end, uint8_t* bytes)>;
  struct Array {
    size_t count;
    size_t elementSize;
    Fill fill;
  };

  size_t addArray(size_t count, size_t elementSize, size_t target, Fill fill);
  size_t addAccessor(size_t count, size_t componentType, size_t components, size_t view);
  void makeArrays(const std::function<void(ByteView)>& take) const;

  Json json_ = Json::object();
  std::map<std::string, size_t> indexOfItem_;
  std::set<std::string> extensions_;
  std::vector<Array> arrays_;
  size_t bufferSize_ = 0;
};

}  // namespace terrazzo::gltf
