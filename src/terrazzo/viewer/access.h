// Who may speak to the viewer.
#pragma once

#include <string>
#include <string_view>

namespace terrazzo::viewer {

class Access {
 public:
  // With a new token.
  explicit Access(std::string listeningHost);

  const std::string& token() const { return token_; }
  bool isToken(std::string_view given) const;

  // For a Host header. Any port will do, since a tunnel may have another.
  bool isOwnHost(std::string_view header) const;

  static bool isOwnOrigin(std::string_view origin, std::string_view hostHeader);

 private:
  std::string listeningHost_;
  std::string token_;
};

// This machine's name for a host that stands for all of its addresses, and otherwise the host as an address spells it.
std::string nameInAddress(const std::string& listeningHost);

}  // namespace terrazzo::viewer
