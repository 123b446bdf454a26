// Builds small glTF files for tests.
#pragma once

#include "io/mesh_files.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo::test {

inline constexpr int kByte = 5120;
inline constexpr int kUnsignedByte = 5121;
inline constexpr int kShort = 5122;
inline constexpr int kUnsignedShort = 5123;
inline constexpr int kUnsignedInt = 5125;
inline constexpr int kFloat = 5126;

inline const std::string kPrimitive = "/meshes/0/primitives/0";

inline std::string littleEndian(size_t value) {
  return {static_cast<char>(value), static_cast<char>(value >> 8), static_cast<char>(value >> 16), '\0'};
}

// Starts as one triangle. Accessors are numbered as they are added, and accessor n has buffer view n.
class Gltf : public testing::Test {
 protected:
  Gltf() { addFloats("VEC3", 3, {0, 0, 0, 1, 0, 0, 0, 1, 0}); }

  void set(const std::string& pointer, const std::string& value) {
    json_[Json::json_pointer(pointer)] = Json::parse(value);
  }

  std::string addView(std::string_view bytes) {
    json_["bufferViews"].push_back({{"buffer", 0}, {"byteOffset", buffer_.size()}, {"byteLength", bytes.size()}});
    buffer_ += bytes;
    buffer_.resize((buffer_.size() + 3) / 4 * 4);
    json_["buffers"][0]["byteLength"] = buffer_.size();
    return std::to_string(json_["bufferViews"].size() - 1);
  }

  std::string addAccessor(const char* type, int componentType, int count, std::string_view bytes, bool normalized) {
    json_["accessors"].push_back({{"bufferView", std::stoi(addView(bytes))},
                                  {"type", type},
                                  {"componentType", componentType},
                                  {"count", count},
                                  {"normalized", normalized}});
    return std::to_string(json_["accessors"].size() - 1);
  }

  template <class T>
  std::string add(const char* type, int componentType, int count, const std::vector<T>& values,
                  bool normalized = false) {
    return addAccessor(type, componentType, count,
                       {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)}, normalized);
  }

  std::string addFloats(const char* type, int count, const std::vector<float>& values) {
    return add(type, kFloat, count, values);
  }

  void setAttribute(const std::string& name, const std::string& accessor) {
    set(kPrimitive + "/attributes/" + name, accessor);
  }

  // Texture 0 is one pixel, in "a b.png".
  void addTexture() {
    writeImage(folder_ / "a b.png", rowOfPixels(4, {1, 2, 3, 4}));
    setAttribute("TEXCOORD_0", addFloats("VEC2", 3, {0, 0, 1, 0, 0, 1}));
    set("/images", R"([{"uri": "a%20b.png"}])");
    set("/textures", R"([{"source": 0}])");
    material(R"({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}})");
  }

  Material material(const std::string& text) {
    set(kPrimitive + "/material", "0");
    set("/materials/0", text);
    return meshOf(load()).material;
  }

  std::string glb() const {
    Json json = json_;
    json["buffers"][0].erase("uri");
    std::string text = json.dump();
    text.resize((text.size() + 3) / 4 * 4, ' ');
    const std::string chunks =
        littleEndian(text.size()) + "JSON" + text + littleEndian(buffer_.size()) + "BIN" + '\0' + buffer_;
    return "glTF" + littleEndian(2) + littleEndian(12 + chunks.size()) + chunks;
  }

  Asset load() const {
    folder_.write("model.bin", buffer_);
    return loadAsset(folder_.write("model.gltf", json_.dump()));
  }

  std::string errorWith(const std::string& pointer, const std::string& value) {
    const Json before = json_;
    set(pointer, value);
    std::string message = errorOf([&] { load(); });
    json_ = before;
    return message;
  }

  TemporaryFolder folder_;
  std::string buffer_;
  Json json_ = Json::parse(R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
      "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}], "buffers": [{"uri": "model.bin"}]})");
};

}  // namespace terrazzo::test
