// terrazzo.Viewer, which shows a scene in a browser while the program goes on changing it.
#include <fmt/format.h>
#include <unistd.h>

#include "calls.h"
#include "scene.h"
#include "terrazzo/viewer/viewer.h"

namespace terrazzo::python {
namespace {

class ViewerHandle {
 public:
  ViewerHandle(SceneHandle& scene, const std::string& host, std::optional<int> port)
      : owner_(nb::find(scene)), request_(scene.keywords.backend, scene.keywords.gpu) {
    // While the page holds a snapshot, a change goes to a copy, which tells the page of it.
    const auto latest = [&scene] {
      const nb::gil_scoped_acquire gil;
      return scene.snapshot();
    };
    runReleased([&] {
      auto viewer = std::make_unique<Viewer>(ViewerOptions{.host = host, .port = port, .device = request_.choice()});
      viewer->showLive(latest);
      address_ = viewer->address();
      viewer_ = std::move(viewer);
    });
  }

  ~ViewerHandle() { stop(); }

  const std::string& address() const { return address_; }
  bool isOpen() const { return viewer_ != nullptr; }

  // The server's threads may be waiting for the GIL.
  void stop() {
    std::unique_ptr<Viewer> viewer = std::move(viewer_);
    // A child of fork has none of those threads, and would shut the socket that it shares with its parent.
    if (getpid() != process_) std::ignore = viewer.release();
    const nb::gil_scoped_release release;
    viewer.reset();
  }

  void raiseWarnings() { request_.raiseWarnings(); }

 private:
  nb::object owner_;
  DeviceRequest request_;
  pid_t process_ = getpid();
  std::string address_;
  std::unique_ptr<Viewer> viewer_;
};

using ViewerObject = nb::typed<nb::object, ViewerHandle>;

void closeViewer(nb::pointer_and_handle<ViewerHandle> viewer) {
  viewer.p->stop();
  nb::module_::import_("atexit").attr("unregister")(viewer.h.attr("close"));
  viewer.p->raiseWarnings();
}

ViewerObject viewScene(SceneHandle& scene, const std::string& host, std::optional<int> port, bool browser) {
  if (port) checkedNumber(*port, "port", 0, UINT16_MAX);
  nb::object viewer = nb::cast(new ViewerHandle(scene, host, port), nb::rv_policy::take_ownership);
  // This keeps it open if the caller drops it, and stops its threads while they can still take the GIL.
  nb::module_::import_("atexit").attr("register")(viewer.attr("close"));
  // Without a screen, Python would start a text browser and wait for it.
  if (browser && (std::getenv("DISPLAY") != nullptr || std::getenv("WAYLAND_DISPLAY") != nullptr))
    nb::module_::import_("webbrowser").attr("open")(viewer.attr("address"));
  return viewer;
}

}  // namespace

void bindViewer(nb::module_& module) {
  using Self = const ViewerHandle&;
  nb::class_<ViewerHandle>(module, "Viewer", "Serves a scene's page until it is closed or the program ends.")
      .def_prop_ro("address", &ViewerHandle::address, "The URL to open, with its access token.")
      .def("close", closeViewer)
      .def(
          "wait",
          [](Self self) {
            while (self.isOpen()) nb::module_::import_("time").attr("sleep")(0.1);
          },
          "Blocks until another thread closes the viewer. Ctrl-C interrupts the wait.")
      .def("__enter__", [](nb::pointer_and_handle<ViewerHandle> self) -> ViewerObject { return nb::borrow(self.h); })
      .def(
          "__exit__", [](nb::pointer_and_handle<ViewerHandle> self, const nb::args&) { closeViewer(self); },
          nb::sig("def __exit__(self, *details: object) -> None"))
      .def("__repr__",
           [](Self self) { return fmt::format("<Viewer: {}>", self.isOpen() ? self.address() : "closed"); });
  boundClass<SceneHandle>().def(
      "view", viewScene, nb::kw_only(), "host"_a = ViewerOptions().host, "port"_a = nb::none(), "browser"_a = true,
      "Opens the viewer in a browser, and returns at once. The page follows every change to the scene.");
}

}  // namespace terrazzo::python
