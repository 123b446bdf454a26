// Access control for the viewer: its token, and the hosts and origins that it accepts.
#pragma once

#include <string>
#include <string_view>

namespace terrazzo::viewer {

class Access {
 public:
  // Generates a new token.
  explicit Access(std::string listeningHost);

  const std::string& token() const { return token_; }
  bool isToken(std::string_view given) const;

  // Whether a Host header names this server. Any port is accepted, since a tunnel may use another.
  bool isOwnHost(std::string_view header) const;

  static bool isOwnOrigin(std::string_view origin, std::string_view hostHeader);

 private:
  std::string listeningHost_;
  std::string token_;
};

// Returns the host as it is written in a URL. For a wildcard such as 0.0.0.0, returns this machine's name.
std::string nameInAddress(const std::string& listeningHost);

}  // namespace terrazzo::viewer
