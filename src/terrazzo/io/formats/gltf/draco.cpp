#include "terrazzo/io/formats/gltf/draco.h"

#include <draco/compression/decode.h>
#include <draco/compression/point_cloud/point_cloud_decoder.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>

#include <cstring>
#include <stdexcept>

#include "terrazzo/core/error.h"

namespace terrazzo::gltf {
namespace {

constexpr const char* kDracoDamaged = "its Draco data is damaged or cut short";

// The library allocates for whatever counts a stream declares, so they are read and checked against the limit first.
size_t declaredElements(draco::DecoderBuffer stream) {
  draco::DracoHeader header{};
  if (!draco::PointCloudDecoder::DecodeHeader(&stream, &header).ok()) throw Error(kDracoDamaged);
  const uint16_t version = DRACO_BITSTREAM_VERSION(header.version_major, header.version_minor);
  if (version < DRACO_BITSTREAM_VERSION(2, 2)) throw Error("its Draco data is older than the version 2.2 of glTF");
  stream.set_bitstream_version(version);
  draco::GeometryMetadata metadata;
  if ((header.flags & METADATA_FLAG_MASK) != 0 &&
      !draco::MetadataDecoder().DecodeGeometryMetadata(&stream, &metadata)) {
    throw Error(kDracoDamaged);
  }
  uint32_t points = 0;
  uint32_t faces = 0;
  uint8_t traversal = 0;
  bool whole = false;
  if (header.encoder_type == draco::POINT_CLOUD) {
    whole = stream.Decode(&points);
  } else if (header.encoder_method == draco::MESH_EDGEBREAKER_ENCODING) {
    whole = stream.Decode(&traversal) && draco::DecodeVarint(&points, &stream) && draco::DecodeVarint(&faces, &stream);
  } else {
    whole = draco::DecodeVarint(&faces, &stream) && draco::DecodeVarint(&points, &stream);
  }
  if (!whole) throw Error(kDracoDamaged);
  return points + size_t{3} * faces;
}

std::unique_ptr<draco::PointCloud> decodeGeometry(const Document& document, ByteView bytes) {
  draco::DecoderBuffer stream;
  stream.Init(asText(bytes).data(), bytes.size());
  document.chargeElements(declaredElements(stream));
  try {
    auto geometry = draco::Decoder().DecodePointCloudFromBuffer(&stream);  // which is a Mesh if it has faces
    if (!geometry.ok()) throw Error(kDracoDamaged);
    return std::move(geometry).value();
  } catch (const std::length_error&) {
    throw Error(kDracoDamaged);
  }
}

size_t componentTypeOf(draco::DataType type) {
  if (type == draco::DT_FLOAT32) return kFloat;
  if (type == draco::DT_UINT32) return kUnsignedInt;
  if (type == draco::DT_UINT16) return kUnsignedShort;
  if (type == draco::DT_INT16) return kShort;
  if (type == draco::DT_UINT8) return kUnsignedByte;
  if (type == draco::DT_INT8) return kByte;
  throw Error("its Draco data has values of a type that glTF lacks");
}

PackedArray valuesOf(const draco::PointAttribute& attribute, uint32_t points) {
  PackedArray array{.componentType = componentTypeOf(attribute.data_type()), .components = attribute.num_components()};
  const size_t size = static_cast<size_t>(array.components) * draco::DataTypeLength(attribute.data_type());
  if (!attribute.is_mapping_identity() && attribute.indices_map_size() < points) throw Error(kDracoDamaged);
  array.bytes.resize(points * size);
  for (uint32_t point = 0; point < points; ++point) {
    const draco::AttributeValueIndex value = attribute.mapped_index(draco::PointIndex(point));
    if (value.value() >= attribute.size()) throw Error(kDracoDamaged);
    std::copy_n(attribute.GetAddress(value), size, array.bytes.data() + point * size);
  }
  return array;
}

PackedArray indicesOf(const draco::Mesh& mesh) {
  PackedArray array{kUnsignedInt, 1, Bytes(mesh.num_faces() * sizeof(glm::uvec3))};
  for (uint32_t i = 0; i < mesh.num_faces(); ++i) {
    const draco::Mesh::Face& face = mesh.face(draco::FaceIndex(i));
    const glm::uvec3 corners(face[0].value(), face[1].value(), face[2].value());
    std::memcpy(&array.bytes[i * sizeof corners], &corners, sizeof corners);
  }
  return array;
}

}  // namespace

std::optional<DracoPrimitive> decodeDraco(const Document& document, const JsonField& primitive) {
  const auto compression = extension(primitive, "KHR_draco_mesh_compression");
  if (!compression) return std::nullopt;
  const auto geometry = decodeGeometry(document, document.bufferView((*compression)["bufferView"]));
  DracoPrimitive decoded;
  const JsonField ids = (*compression)["attributes"];
  for (const std::string& name : ids.keys()) {
    const draco::PointAttribute* attribute = geometry->GetAttributeByUniqueId(ids[name].integer(0, UINT32_MAX));
    if (attribute == nullptr) ids[name].fail("is not in the Draco data");
    document.chargeElements(geometry->num_points());
    decoded.attributes[name] = valuesOf(*attribute, geometry->num_points());
  }
  if (const auto* mesh = dynamic_cast<const draco::Mesh*>(geometry.get())) decoded.indices = indicesOf(*mesh);
  return decoded;
}

}  // namespace terrazzo::gltf
