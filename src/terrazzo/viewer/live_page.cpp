#include "terrazzo/viewer/live_page.h"

namespace terrazzo::viewer {

Routes LivePage::routes() {
  Routes routes;
  painter_.addRoutes([this](const auto& look) { return look(*latest().scene, {}); }, routes);
  routes.calls["status"] = [this](const JsonField&) {
    return Reply{{{"revision", latest().revision}, {"task", nullptr}}};
  };
  routes.calls["scene"] = [this](const JsonField&) {
    const Seen now = latest();
    Reply reply{descriptionOf(*now.scene, now.revision)};
    reply.head["isLive"] = true;
    return reply;
  };
  return routes;
}

LivePage::Seen LivePage::latest() {
  const std::scoped_lock lock(mutex_);
  if (std::shared_ptr<const Scene> scene = source_(); scene != seen_.scene)
    seen_ = {std::move(scene), seen_.revision + 1};
  return seen_;
}

}  // namespace terrazzo::viewer
