#include "terrazzo/scene/file/parts.h"

namespace terrazzo::scene_file {

Streaming readStreaming(const JsonField& field) {
  requireKnownKeys(field, {"budget", "spacing", "cache_mb"});
  Streaming streaming;
  if (const auto budget = field.find("budget")) streaming.budget = budget->integer(1, Streaming::kLargest);
  if (const auto spacing = field.find("spacing")) streaming.spacing = readPositive(*spacing);
  if (const auto cache = field.find("cache_mb")) streaming.cacheMb = cache->integer(1, Streaming::kLargest);
  return streaming;
}

Written written(const Streaming& streaming) {
  Written object = Written::object();
  putIfSet<int64_t>(object, "budget", streaming.budget);
  putIfSet(object, "spacing", streaming.spacing);
  putIfSet<int64_t>(object, "cache_mb", streaming.cacheMb);
  return object;
}

}  // namespace terrazzo::scene_file
