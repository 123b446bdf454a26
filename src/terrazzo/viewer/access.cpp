#include "terrazzo/viewer/access.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::viewer {
namespace {

std::string newToken() {
  std::array<uint8_t, 16> bytes{};
  if (getentropy(bytes.data(), bytes.size()) != 0) throw Error("the system gives no random numbers for a token");
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

std::string_view withoutPort(std::string_view host) {
  const size_t colon = host.rfind(':');
  const bool hasPort = colon != std::string_view::npos && parseInteger(host.substr(colon + 1));
  return hasPort ? host.substr(0, colon) : host;
}

bool isLoopback(std::string_view name) { return name == "localhost" || name == "127.0.0.1" || name == "[::1]"; }

bool isNumericAddress(const std::string& name) {
  in6_addr address{};
  if (!name.starts_with('[') || !name.ends_with(']')) return inet_pton(AF_INET, name.c_str(), &address) == 1;
  return inet_pton(AF_INET6, name.substr(1, name.size() - 2).c_str(), &address) == 1;
}

bool standsForAll(std::string_view host) { return host == "0.0.0.0" || host == "::"; }

}  // namespace

Access::Access(std::string listeningHost) : listeningHost_(std::move(listeningHost)), token_(newToken()) {}

// Compares in constant time, so that timing does not reveal the token.
bool Access::isToken(std::string_view given) const {
  if (given.size() != token_.size()) return false;
  int differences = 0;
  for (size_t i = 0; i < given.size(); ++i) differences |= given[i] ^ token_[i];
  return differences == 0;
}

// Guards against DNS rebinding: another site can point a name of its own at this machine, but not an IP address.
bool Access::isOwnHost(std::string_view header) const {
  const std::string name = lowerCase(withoutPort(header));
  return isLoopback(name) || name == lowerCase(nameInAddress(listeningHost_)) ||
         (standsForAll(listeningHost_) && isNumericAddress(name));
}

bool Access::isOwnOrigin(std::string_view origin, std::string_view hostHeader) {
  return origin == fmt::format("http://{}", hostHeader) || origin == fmt::format("https://{}", hostHeader);
}

std::string nameInAddress(const std::string& listeningHost) {
  std::array<char, 256> own{};
  if (standsForAll(listeningHost) && gethostname(own.data(), own.size() - 1) == 0) return own.data();
  return listeningHost.find(':') == std::string::npos ? listeningHost : "[" + listeningHost + "]";
}

}  // namespace terrazzo::viewer
