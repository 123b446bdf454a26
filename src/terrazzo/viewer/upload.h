// Receives the files of one drop on the page, and puts them in a new folder beside the scene.
#pragma once

#include "terrazzo/io/load_options.h"
#include "terrazzo/scene/scene.h"
#include "terrazzo/viewer/new_folder.h"
#include "terrazzo/viewer/route.h"

namespace terrazzo::viewer {

class Upload final : public Receiver {
 public:
  // This callback gets the loaded models, one object each. If it throws, the files are removed.
  using OnLoaded = std::function<Reply(Scene models)>;

  // The request has the name and the size of each file, in the order of their bytes. Throws Error.
  Upload(const JsonField& request, const std::filesystem::path& sceneFolder, uint64_t maxBytes,
         const LoadOptions& loading, OnLoaded onLoaded);

  void receive(ByteView bytes) override;
  Reply finish() override;

 private:
  struct File {
    std::string name;
    uint64_t bytesLeft;
  };

  static std::vector<File> readFiles(const JsonField& request, uint64_t maxBytes);
  static const File& firstModel(const std::vector<File>& files);
  void store(ByteView bytes);
  Scene loadModels() const;

  std::vector<File> files_;
  NewFolder folder_;
  LoadOptions loading_;
  OnLoaded onLoaded_;
  size_t filesDone_ = 0;
  std::optional<OutputFile> open_;
};

}  // namespace terrazzo::viewer
