#include "terrazzo/core/version.h"

namespace terrazzo {

std::string_view version() { return TERRAZZO_VERSION; }

}  // namespace terrazzo
