#include <set>

#include "scene_folder.h"
#include "support/pixels.h"
#include "terrazzo/io/cameras/load.h"
#include "terrazzo/io/dataset.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/read_log.h"
#include "terrazzo/scene/evaluate/flipbook.h"
#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo::test {
namespace {

class LoadContexts : public SceneFolder {
 protected:
  LoadContexts() {
    writeImage(folder_ / "a.png", ByteImage(4, 4, 3));
    folder_.write("a.mtl", "newmtl m\nmap_Kd a.png\n");
  }

  // Writes a textured triangle whose material file is `mtl`.
  std::filesystem::path writeObj(const std::string& name, const std::string& mtl) const {
    return folder_.write(name, "mtllib " + mtl + "\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n");
  }

  // The logged paths, relative to the folder.
  std::set<std::string> logged() const {
    const InputFile log(folder_ / "log");
    std::set<std::string> names;
    for (std::string_view rest = asText(log.bytes()); !rest.empty(); rest.remove_prefix(rest.find('\0') + 1)) {
      const std::string_view entry = rest.substr(0, rest.find('\0'));
      names.insert(std::filesystem::path(entry.substr(entry.find('/'))).lexically_relative(folder_.path()).string());
    }
    return names;
  }

  LoadContext context_{.readLog = std::make_shared<ReadLog>(folder_ / "log")};
};

TEST_F(LoadContexts, TheLogHasIncludedAndLinkedFilesAndNothingOfOtherLoads) {
  writeObj("b.obj", "a.mtl");
  folder_.write("inner.json", sceneOf(R"({"file": "b.obj"})"));
  const std::filesystem::path outer = folder_.write("outer.json", sceneOf(R"({"file": "inner.json"})"));
  loadScene({&outer, 1}, {}, {.context = context_});
  loadOne(folder_ / "a.obj");
  EXPECT_THAT(logged(), testing::ElementsAre("a.mtl", "a.png", "b.obj", "inner.json", "outer.json"));
}

TEST_F(LoadContexts, TheLogHasTheLaterFramesOfAFlipbook) {
  writeObj("1.obj", "none.mtl");
  writeObj("2.obj", "a.mtl");
  const Flipbook frames(folder_ / "#.obj", {}, {.context = context_});
  frames.frameAt(0.75 * frames.length(Repeat::Loop), Repeat::Loop);
  frames.wait();
  EXPECT_THAT(logged(), testing::IsSupersetOf({"2.obj", "a.mtl", "a.png"}));
}

TEST_F(LoadContexts, TheLogHasStreamedChunksOnceTheyAreRead) {
  std::vector<Splat> splats(256, {Vec3(0), Vec3(0.1F), kRed, 0.9F});
  for (size_t i = 0; i < splats.size(); ++i) splats[i].position.x = static_cast<float>(i);
  OutputFile file(folder_ / "lod-meta.json");
  StreamedSogWriter writer(file, {});
  writer.add(std::array{Instance{share(gaussiansOf(splats))}});
  commitModelFile(file, writer.finish());

  const auto model = openStreamedModel(folder_ / "lod-meta.json", context_);
  EXPECT_FALSE(logged().contains("0_0/scales.webp"));
  model->sog.read(0);
  EXPECT_TRUE(logged().contains("0_0/scales.webp"));
}

TEST_F(LoadContexts, TheLogHasADatasetsCamerasPhotographsAndMasks) {
  folder_.write("sparse/cameras.txt", "1 PINHOLE 4 4 4 4 2 2\n");
  folder_.write("sparse/images.txt", "1 1 0 0 0 0 0 0 1 b.png\n\n");
  writeImage(folder_ / "images/b.png", ByteImage(4, 4, 3));
  writeImage(folder_ / "masks/b.png", ByteImage(4, 4, 1));
  loadCameras(folder_.path(), nullptr, context_);
  EXPECT_THAT(logged(), testing::ElementsAre("sparse/cameras.txt", "sparse/images.txt"));
  loadPhoto(loadDataset(folder_.path(), {.context = context_}).views.at(0));
  EXPECT_THAT(logged(), testing::IsSupersetOf({"images/b.png", "masks/b.png"}));
}

TEST_F(LoadContexts, AFenceRefusesLinksOutOfItsFolderOnlyInItsOwnLoad) {
  folder_.write("drop/own.mtl", "newmtl m\nmap_Kd ../a.png\n");
  for (const char* mtl : {"../a.mtl", "own.mtl"}) {
    const std::filesystem::path model = writeObj("drop/b.obj", mtl);
    context_.fence = std::make_shared<LinkFence>(folder_ / "drop");
    EXPECT_THAT(loadAsset(model).warnings, testing::IsEmpty());
    EXPECT_FALSE(context_.fence->hasRefused());
    EXPECT_THAT(loadAsset(model, {.context = context_}).warnings, testing::Contains(testing::HasSubstr("outside")));
    EXPECT_TRUE(context_.fence->hasRefused());
  }
  EXPECT_THAT(logged(), testing::ElementsAre("drop/b.obj", "drop/own.mtl"));
}

}  // namespace
}  // namespace terrazzo::test
