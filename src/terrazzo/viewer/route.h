// The protocol between the page and the server. A request or a reply is a line of JSON, followed by any bytes.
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
  std::shared_ptr<const void> owner;  // keeps the bytes alive
};

// The request was valid, but it was based on a state that has since changed.
class Conflict : public Error {
 public:
  using Error::Error;
};

// Takes the bytes that follow a request's line as they arrive, and then gives the reply.
class Receiver {
 public:
  virtual ~Receiver() = default;
  virtual void receive(ByteView bytes) = 0;
  virtual Reply finish() = 0;
};

// The request handlers, by name. Each may be called from any thread, and an Error that it throws is shown in the page.
struct Routes {
  std::map<std::string, std::function<Reply(const JsonField&)>, std::less<>> calls;
  std::function<std::unique_ptr<Receiver>(const JsonField&)> upload;  // may be empty
};

}  // namespace terrazzo::viewer
