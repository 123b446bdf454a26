#include "terrazzo/io/formats/unread.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

struct UnreadFormat {
  std::string_view extensions;  // with spaces between them
  std::string_view name;
  std::string_view remedy;
};

constexpr UnreadFormat kLcc{".lcc .lcc2", "an XGRIDS LCC model", "convert it to a .ply or .sog with splat-transform"};
constexpr std::array kUnread{
    kLcc,
    UnreadFormat{".fbx .dae .blend .3ds", "a modelling program's file", "export it as a .glb, as Blender can"},
    UnreadFormat{".usd .usda .usdc .usdz", "a USD scene", "export its meshes as a .glb, or its splats as a .ply"},
    UnreadFormat{".las .laz .e57 .pcd", "a scanner's point cloud", "save it as a .ply, as CloudCompare can"},
    UnreadFormat{".pt .pth .ckpt", "a PyTorch checkpoint", "export a .ply with the program that trained it"},
    UnreadFormat{".psht", "a Postshot project", "export a .ply from Postshot"},
    UnreadFormat{".rad", "a Spark tree of levels", "use the .ply or .spz that it was built from"},
};

bool hasExtensionAmong(const fs::path& path, std::string_view extensions) {
  const std::string own = lowerCaseExtension(path);
  for (std::string_view word; !(word = takeWord(extensions)).empty();) {
    if (word == own) return true;
  }
  return false;
}

[[noreturn]] void refuse(const fs::path& path, const UnreadFormat& format) {
  throw FileError(path, fmt::format("is {}, which is not read; {}", format.name, format.remedy));
}

}  // namespace

void refuseUnreadModel(const fs::path& path) {
  std::error_code notAFolder;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, notAFolder)) {
    if (hasExtensionAmong(entry.path(), kLcc.extensions)) refuse(path, kLcc);
  }
  for (const UnreadFormat& format : kUnread) {
    if (hasExtensionAmong(path, format.extensions)) refuse(path, format);
  }
}

bool namesUnreadPhotograph(const fs::path& name) {
  return hasExtensionAmong(name, ".heic .heif .avif .dng .cr2 .cr3 .nef .arw .raf .orf .rw2");
}

}  // namespace terrazzo
