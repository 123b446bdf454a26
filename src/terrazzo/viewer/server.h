// The HTTP server. cpp-httplib does the work, and only server.cpp includes its header.
#pragma once

#include <thread>

#include "terrazzo/viewer/access.h"
#include "terrazzo/viewer/route.h"
#include "terrazzo/viewer/viewer_options.h"

namespace httplib {
class Server;
}

namespace terrazzo::viewer {

// GET gives the files of the page to anyone. POST /api/NAME?token=TOKEN calls a route.
class Server {
 public:
  // Binds the port, or throws Error. Routes run on as many threads as the caller's loops would.
  explicit Server(const ViewerOptions& options);
  ~Server();

  void start(Routes routes);

  std::string address() const;
  int port() const { return port_; }
  uint64_t maxUploadBytes() const { return maxUploadBytes_; }

 private:
  bool bind(int port);

  std::string host_;
  int port_ = 0;
  uint64_t maxUploadBytes_;
  int threads_;
  Access access_;
  Routes routes_;
  std::unique_ptr<httplib::Server> http_;
  std::thread listener_;
};

}  // namespace terrazzo::viewer
