// What the page and the server say to each other. Both ways, it is a line of JSON and then any bytes.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/file/values.h"

namespace terrazzo::viewer {

using scene_file::Written;
using scene_file::written;

struct Reply {
  Written head = Written::object();
  ByteView bytes;
  std::shared_ptr<const void> owner;  // of the bytes
};

// The request was sound, but things are no longer as the page thought.
class Conflict : public Error {
 public:
  using Error::Error;
};

// Takes the bytes after a request's line as they come, and then gives the reply.
class Receiver {
 public:
  virtual ~Receiver() = default;
  virtual void receive(ByteView bytes) = 0;
  virtual Reply finish() = 0;
};

// By name. Each is called from any thread, and an Error that it throws is shown in the page.
struct Routes {
  std::map<std::string, std::function<Reply(const JsonField&)>, std::less<>> calls;
  std::function<std::unique_ptr<Receiver>(const JsonField&)> upload;  // may be empty
};

}  // namespace terrazzo::viewer
