#include "terrazzo/viewer/server.h"

#include <fmt/format.h>
#include <httplib.h>

#include <cassert>
#include <cerrno>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/viewer/page_files.h"

namespace terrazzo::viewer {
namespace {

enum Status { kDone = 200, kBad = 400, kNoToken = 401, kForeign = 403, kAbsent = 404, kStale = 409, kTooLarge = 413 };

constexpr size_t kMaxLineBytes = 4'000'000;
constexpr std::string_view kApi = "/api/";
constexpr std::string_view kUpload = "/api/upload";

// A provider of known length is neither copied nor compressed.
void sendBytes(httplib::Response& response, const char* type, std::string line, Reply reply) {
  const size_t length = line.size() + reply.bytes.size();
  response.set_content_provider(
      length, type, [line = std::move(line), reply = std::move(reply)](size_t offset, size_t, httplib::DataSink& sink) {
        const std::string_view rest = offset < line.size() ? std::string_view(line).substr(offset)
                                                           : asText(reply.bytes).substr(offset - line.size());
        return sink.write(rest.data(), rest.size());
      });
}

void sendReply(httplib::Response& response, Status status, Reply reply) {
  response.status = status;
  std::string line = reply.head.dump(-1, ' ', false, Written::error_handler_t::replace) + '\n';
  sendBytes(response, "application/octet-stream", std::move(line), std::move(reply));
}

void sendError(httplib::Response& response, Status status, const std::string& cause) {
  sendReply(response, status, {{{"error", cause}}});
}

struct Refusal {
  Status status;
  std::string cause;
};

// Decides from the headers alone, so that no body is read.
std::optional<Refusal> refusalOf(const httplib::Request& request, const Access& access, uint64_t maxUploadBytes) {
  const std::string host = request.get_header_value("Host");
  if (!access.isOwnHost(host)) return Refusal{kForeign, "the viewer is not known by that Host"};
  if (request.has_header("Origin") && !Access::isOwnOrigin(request.get_header_value("Origin"), host))
    return Refusal{kForeign, "the viewer takes no request from another Origin"};
  const bool isCall = request.path.starts_with(kApi);
  if (isCall && !access.isToken(request.get_param_value("token")))
    return Refusal{kNoToken, "the token is missing or wrong; open the whole address that the viewer printed"};
  if (request.method != (isCall ? "POST" : "GET")) return Refusal{kAbsent, "there is nothing for that method here"};
  for (const char* header : {"Range", "Transfer-Encoding", "Content-Encoding"}) {
    if (request.has_header(header)) return Refusal{kBad, fmt::format("the viewer takes no {}", header)};
  }
  if (!isCall) return std::nullopt;
  const std::optional<int64_t> length = parseInteger(request.get_header_value("Content-Length"));
  if (!length || *length < 0 || request.is_multipart_form_data())
    return Refusal{kBad, "the body must be plain, and of known length"};
  const bool isUpload = request.path == kUpload;
  if (static_cast<uint64_t>(*length) <= kMaxLineBytes + (isUpload ? maxUploadBytes : 0)) return std::nullopt;
  return Refusal{kTooLarge, fmt::format("the request is over the limit of {} MB",
                                        (isUpload ? maxUploadBytes : kMaxLineBytes) / 1'000'000)};
}

// One request, as its body comes in.
class Exchange {
 public:
  Exchange(const Routes& routes, std::string_view path) : routes_(routes), path_(path) {}

  // After a failure the rest is still taken, since a browser reads no reply before it has sent all.
  void take(std::string_view bytes) {
    try {
      if (!failure_) split(bytes);
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  Reply answer() {
    if (failure_) std::rethrow_exception(failure_);
    if (!head_) begin();
    if (receiver_) return receiver_->finish();
    const auto route = routes_.calls.find(path_.substr(kApi.size()));
    if (route == routes_.calls.end()) throw Error("this viewer cannot do that");
    return route->second(JsonField(*head_));
  }

 private:
  void split(std::string_view bytes) {
    if (!head_) {
      const size_t end = bytes.find('\n');
      line_ += bytes.substr(0, end);
      if (line_.size() > kMaxLineBytes) throw Error("the request's first line is too long");
      if (end == std::string_view::npos) return;
      bytes.remove_prefix(end + 1);
      begin();
    }
    if (receiver_) receiver_->receive(asBytes(bytes));
  }

  void begin() {
    const Json& head = head_.emplace(line_.empty() ? Json::object() : parseJson(asBytes(line_)));
    if (path_ == kUpload && routes_.upload) receiver_ = routes_.upload(JsonField(head));
  }

  const Routes& routes_;
  std::string_view path_;
  std::string line_;
  std::optional<Json> head_;
  std::unique_ptr<Receiver> receiver_;
  std::exception_ptr failure_;
};

void answerCall(Exchange& exchange, const httplib::ContentReader& read, int threads, httplib::Response& response) {
  try {
    const bool isWhole = read([&](const char* bytes, size_t count) {
      exchange.take({bytes, count});
      return true;
    });
    if (!isWhole) throw Error("the request was cut short");
    withThreads(threads == threadCount() ? 0 : threads, [&] { sendReply(response, kDone, exchange.answer()); });
  } catch (const Conflict& conflict) {
    sendError(response, kStale, conflict.what());
  } catch (const std::bad_alloc&) {
    sendError(response, kBad, "out of memory");
  } catch (const std::exception& error) {
    sendError(response, kBad, error.what());
  }
}

}  // namespace

Server::Server(const ViewerOptions& options)
    : host_(options.host),
      maxUploadBytes_(uint64_t{1'000'000} * options.maxUploadMb),
      threads_(threadCount()),
      access_(options.host),
      http_(std::make_unique<httplib::Server>()) {
  // The library's default would let two viewers share a port, and each get some of the requests.
  http_->set_socket_options([](socket_t socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
  });
  http_->set_tcp_nodelay(true);
  // refusalOf() applies the limits. From version 0.31, the library would itself refuse any body over 100 MB.
  http_->set_payload_max_length(kMaxLineBytes + maxUploadBytes_);
  const int wanted = options.port.value_or(ViewerOptions::kUsualPort);
  if (bind(wanted) || (!options.port && bind(0))) return;
  if (errno == EADDRINUSE)
    throw Error(
        fmt::format("port {} is taken by another program; choose another with --port, or 0 for a free one", wanted));
  throw Error(fmt::format("cannot listen on port {} of {}: {}", wanted, excerpt(host_),
                          errno == 0 ? "there is no such host" : std::generic_category().message(errno)));
}

bool Server::bind(int port) {
  errno = 0;
  port_ = port == 0 ? http_->bind_to_any_port(host_) : http_->bind_to_port(host_, port) ? port : -1;
  return port_ > 0;
}

// The library closes its socket only by stopping.
Server::~Server() {
  if (!listener_.joinable()) start({});
  http_->stop();
  listener_.join();
}

void Server::start(Routes routes) {
  using httplib::Request;
  using httplib::Response;
  constexpr int kConnections = 24;  // a browser opens six
  assert(!listener_.joinable() && "start() was already called");
  routes_ = std::move(routes);
  http_->new_task_queue = [] { return new httplib::ThreadPool(kConnections); };
  http_->set_keep_alive_max_count(SIZE_MAX).set_keep_alive_timeout(1).set_read_timeout(30).set_write_timeout(30);
  http_->set_default_headers(
      {{"Content-Security-Policy", "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Referrer-Policy", "same-origin"},
       {"Cache-Control", "no-store"}});
  http_->set_pre_routing_handler([this](const Request& request, Response& response) {
    const std::optional<Refusal> refusal = refusalOf(request, access_, maxUploadBytes_);
    if (!refusal) return httplib::Server::HandlerResponse::Unhandled;
    const_cast<Request&>(request).ranges.clear();  // or the library would cut the refusal to them
    response.set_header("Connection", "close");
    sendError(response, refusal->status, refusal->cause);
    return httplib::Server::HandlerResponse::Handled;
  });
  http_->Get("/([-a-z.]{0,40})", [](const Request& request, Response& response) {
    const std::optional<PageFile> file = pageFile(request.matches[1].str());
    if (!file) return sendError(response, kAbsent, "the page has no such file");
    sendBytes(response, file->type, "", {.bytes = asBytes(file->text)});
  });
  http_->Post("/api/[a-z]{1,40}",
              [this](const Request& request, Response& response, const httplib::ContentReader& read) {
                Exchange exchange(routes_, request.path);
                answerCall(exchange, read, threads_, response);
              });
  listener_ = std::thread([this] { http_->listen_after_bind(); });
  while (!http_->is_running()) std::this_thread::yield();  // until then, stop() would do nothing
}

std::string Server::address() const {
  return fmt::format("http://{}:{}/?token={}", nameInAddress(host_), port_, access_.token());
}

}  // namespace terrazzo::viewer
