#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/dataset/posing.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// A model without a record is from an earlier release or from the user, and is taken as it is.
bool needsPosing(const Footage& footage, const std::optional<PosingRecord>& record, const DatasetOptions& options) {
  if (!ColmapModel::find(options.posesFolder)) return true;
  return !options.keepsPoses && record && record->input != PosingInput::of(footage, options.frames);
}

// A photograph may have been mended or removed since, but the frames of another video would have other poses.
void checkKeptPoses(const fs::path& input, const Footage& footage, const PosingRecord& record, Listing& listing) {
  const PosingInput now = PosingInput::of(footage, {});
  if (now.videos != record.input.videos) throw FileError(input, "does not have the same videos as when it was posed");
  if (now.photographs != record.input.photographs)
    listing.warnings.insert("the photographs have changed since they were posed; new ones are skipped");
}

}  // namespace

Listing listBarePhotographs(const fs::path& input, const DatasetOptions& options) {
  const fs::path& poses = options.posesFolder;
  const Footage footage = findFootage(input, poses.parent_path());
  if (poses.empty() || (options.keepsPoses && !ColmapModel::find(poses)))
    throw FileError(input,
                    "has no transforms.json or COLMAP model to pose it; name the folder of the run that was trained on "
                    "it, or else make a dataset with terrazzo pose");
  std::optional<PosingRecord> record = readPosingRecord(poses, options.context);
  if (needsPosing(footage, record, options)) {
    record = namingFile(input, [&] {
      return poseFootage(footage, poses, options.frames, PosedPhotographs::StayOutside, options.progress);
    });
  }

  Listing listing = listColmap(ColmapModel::find(poses, options.context).value(), footage.folder);
  if (record) {
    for (DatasetView& view : listing.views) {
      const fs::path frame = poses / kPosedImages / view.name;
      if (std::error_code absent; is_regular_file(frame, absent)) view.source.image = frame;
    }
    if (options.keepsPoses) checkKeptPoses(input, footage, *record, listing);
    listing.warnings.insert(record->warnings.begin(), record->warnings.end());
    return listing;
  }
  std::vector<std::string> unposed;
  std::ranges::copy_if(footage.photographs, std::back_inserter(unposed), [&](const std::string& name) {
    return !std::ranges::binary_search(listing.views, name, {}, &DatasetView::name);
  });
  if (!unposed.empty()) listing.warnings.insert(listOfNames("photographs have no pose, and are skipped", unposed));
  return listing;
}

}  // namespace terrazzo
