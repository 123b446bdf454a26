// A frame saves its layers, and shows them in a notebook.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "calls.h"
#include "frames.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/scene/output/layer_files.h"
#include "terrazzo/scene/output/layer_picture.h"

namespace terrazzo::python {
namespace {

using FrameObject = nb::pointer_and_handle<FrameArrays>;

void forEachStoredLayer(const auto& visit) {
  visit("color", &Frame::color, 4);
  visit("float_color", &Frame::floatColor, 4);
  visit("depth", &Frame::depth, 1);
  visit("median_depth", &Frame::medianDepth, 1);
  visit("normal", &Frame::normal, 3);
  visit("id", &Frame::id, 1);
}

// The views of a Python frame, which has any number of axes before those of a picture.
class FrameViews {
 public:
  explicit FrameViews(nb::handle frame) : frame_(frame) {
    forEachStoredLayer([&](const char* name, auto /*image*/, int channels) {
      if (!nb::hasattr(frame, name)) return;
      names.emplace_back(name);
      batch = nb::cast<Shape>(frame.attr(name).attr("shape"));
      batch.resize(batch.size() - (channels > 1 ? 1 : 0));
      width = static_cast<int>(batch.back());
      height = static_cast<int>(batch.at(batch.size() - 2));
      batch.resize(batch.size() - 2);
    });
  }

  size_t count() const { return std::accumulate(batch.begin(), batch.end(), size_t{1}, std::multiplies()); }

  Shape indexOf(size_t view) const {
    Shape index(batch.size());
    for (size_t axis = batch.size(); axis-- > 0; view /= batch[axis]) index[axis] = view % batch[axis];
    return index;
  }

  Frame at(size_t view) const {
    Frame frame;
    forEachStoredLayer([&]<class Value>(const char* name, Image<Value> Frame::*member, int channels) {
      if (!nb::hasattr(frame_, name)) return;
      Shape shape{static_cast<size_t>(height), static_cast<size_t>(width)};
      if (channels > 1) shape.push_back(channels);
      if (!onHost_.contains(name)) onHost_[name] = nb::module_::import_("numpy").attr("asarray")(frame_.attr(name));
      const nb::object all = onHost_[name];
      const auto array = checkedArray<Value>({all[nb::tuple(nb::cast(indexOf(view)))]}, name, shape);
      (frame.*member).resize(width, height, channels);
      std::memcpy((frame.*member).values.data(), array.data(), array.nbytes());
    });
    return frame;
  }

  std::vector<std::string_view> names;
  Shape batch;
  int width = 0;
  int height = 0;

 private:
  nb::handle frame_;
  mutable nb::dict onHost_;  // a layer that is on a GPU is copied once, for all its views
};

template <class To, class From>
void fillFrom(Image<To>& to, const Image<From>& from, const auto& convert) {
  if (!to.empty() || from.empty()) return;
  to.resize(from.width, from.height, from.channels);
  std::ranges::transform(from.values, to.values.begin(), convert);
}

std::vector<std::filesystem::path> saveView(Frame frame, const std::filesystem::path& image) {
  // An EXR is written from the floats, and any other format from the bytes.
  if (layersToDraw({}, image, false).floatColor) {
    fillFrom(frame.floatColor, frame.color, [](uint8_t value) { return static_cast<float>(value) / UINT8_MAX; });
  } else {
    fillFrom(frame.color, frame.floatColor, byteFromUnit);
  }
  const bool idsInPng = std::ranges::all_of(frame.id.values, [](uint32_t id) { return id <= UINT16_MAX; });
  std::vector<std::filesystem::path> files = writeLayers(image, frame, false, idsInPng);
  if (!frame.medianDepth.empty())
    writeImage(files.emplace_back(image).replace_extension(".median_depth.exr"), frame.medianDepth);
  return files;
}

std::vector<std::filesystem::path> saveFrame(FrameObject self, const std::filesystem::path& path) {
  const FrameViews views(self.h);
  std::vector<std::filesystem::path> files;
  for (size_t view = 0; view < views.count(); ++view) {
    std::string name = path.stem().string();
    for (const size_t index : views.indexOf(view)) name += fmt::format("_{:04}", index);
    const Frame frame = views.at(view);
    const std::filesystem::path image = path.parent_path() / (name + path.extension().string());
    std::ranges::copy(released([&] { return saveView(frame, image); }), std::back_inserter(files));
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }
  return files;
}

void addPictures(Frame frame, std::vector<ByteImage>& pictures) {
  fillFrom(frame.color, frame.floatColor, byteFromUnit);
  if (!frame.color.empty()) pictures.push_back(colorBytes(frame, false));
  if (!frame.depth.empty()) pictures.push_back(depthPicture(frame.depth));
  if (!frame.medianDepth.empty()) pictures.push_back(depthPicture(frame.medianDepth));
  if (!frame.normal.empty()) pictures.push_back(normalPicture(frame.normal));
  if (!frame.id.empty()) pictures.push_back(idPicture(frame.id));
}

// The layers of a view stand side by side, and views fill rows. A notebook stores the picture, so it is kept small.
nb::bytes contactSheet(FrameObject self) {
  constexpr size_t kMostPixels = 4'000'000;
  constexpr size_t kUsualWidth = 1280;
  const FrameViews views(self.h);
  const size_t width = views.width;
  const size_t height = views.height;
  std::vector<ByteImage> pictures;
  addPictures(views.at(0), pictures);
  const size_t layers = pictures.size();
  const size_t shown = std::clamp<size_t>(kMostPixels / (layers * width * height), 1, views.count());
  for (size_t view = 1; view < shown; ++view) addPictures(views.at(view), pictures);
  const size_t columns = layers * std::clamp<size_t>(kUsualWidth / (layers * width), 1, shown);
  const size_t rows = (pictures.size() + columns - 1) / columns;
  ByteImage sheet(static_cast<int>(columns * width), static_cast<int>(rows * height), 3);
  for (size_t tile = 0; tile < pictures.size(); ++tile) {
    const auto left = static_cast<int>(tile % columns * width);
    const auto top = static_cast<int>(tile / columns * height);
    for (int y = 0; y < views.height; ++y)
      std::memcpy(sheet.pixel(left, top + y), pictures[tile].pixel(0, y), 3 * width);
  }
  const Bytes png = released([&] { return encodePng(sheet); });
  return nb::bytes(png.data(), png.size());
}

std::string frameText(FrameObject self) {
  const FrameViews views(self.h);
  const std::string batch = views.batch.empty() ? "" : fmt::format("{} views of ", fmt::join(views.batch, "x"));
  return fmt::format("<Frame: {}{}x{}, {}>", batch, views.width, views.height, fmt::join(views.names, ", "));
}

}  // namespace

void bindFrameOutput(nb::module_& /*module*/) {
  boundClass<FrameArrays>()
      .def("save", saveFrame, "path"_a,
           "Writes the colour to a PNG, JPEG or EXR, and the other layers to files beside it. For a batch, each\n"
           "view's indices are appended to the name. Returns the paths of the files.")
      .def("_repr_png_", contactSheet)
      .def("__repr__", frameText);
}

}  // namespace terrazzo::python
