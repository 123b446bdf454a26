#include "calls.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/thread_limit.h"
#include "terrazzo/scene/file/known_names.h"

namespace terrazzo::python {
namespace {

std::atomic<int> threadsAsked = 0;

// Taking the GIL from a busy thread costs milliseconds, so it is done seldom.
class Throttle {
 public:
  bool isDue() {
    const auto now = std::chrono::steady_clock::now();
    const std::scoped_lock lock(mutex_);
    if (now - last_ < std::chrono::milliseconds(100)) return false;
    last_ = now;
    return true;
  }

 private:
  std::mutex mutex_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

// Every error and warning of the library passes through here. They hold the names of files, which need not be UTF-8.
nb::object textOf(const char* message) {
  return nb::module_::import_("terrazzo._keywords")
      .attr("with_keywords")(nb::steal(PyUnicode_DecodeFSDefault(message)));
}

template <class Thrown>
nb::handle addError(nb::module_& module, const char* name, nb::handle base, const char* doc) {
  PyObject* type = PyErr_NewExceptionWithDoc(fmt::format("terrazzo._core.{}", name).c_str(), doc, base.ptr(), nullptr);
  module.attr(name) = nb::handle(type);
  const auto translate = [](const std::exception_ptr& thrown, void* raised) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Thrown& error) {
      PyErr_SetObject(static_cast<PyObject*>(raised), textOf(error.what()).ptr());
    }
  };
  nb::register_exception_translator(translate, type);
  return type;
}

}  // namespace

void runReleased(const std::function<void()>& work) {
  const nb::gil_scoped_release release;
  withThreads(threadsAsked, work);
}

ProgressListener signalListener() {
  return [caller = std::this_thread::get_id(), throttle = std::make_shared<Throttle>()](const ProgressState&) {
    if (std::this_thread::get_id() != caller || !throttle->isDue()) return;
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  };
}

ProgressListener listenerFor(const ProgressCallback& callback) {
  if (!callback) return signalListener();
  return [&callback, signals = signalListener(), throttle = std::make_shared<Throttle>()](const ProgressState& state) {
    signals(state);
    if (state.done != 0 && state.done != state.total && !throttle->isDue()) return;
    const nb::gil_scoped_acquire gil;
    (*callback)(ProgressState(state));
  };
}

void warn(std::span<const std::string> lines, const std::filesystem::path& file) {
  for (const std::string& line : lines) {
    const std::string message = file.empty() ? line : FileError(file, line).what();
    nb::module_::import_("warnings").attr("warn")(textOf(message.c_str()));
  }
}

size_t choiceOf(const std::string& value, const char* name, std::span<const std::string_view> choices) {
  const auto found = std::ranges::find(choices, value);
  if (found != choices.end()) return found - choices.begin();
  throw nb::value_error(fmt::format("{} cannot be '{}'; {}", name, value, suggestion(value, choices)).c_str());
}

void bindCalls(nb::module_& module) {
  const nb::handle error =
      addError<Error>(module, "Error", PyExc_Exception, "An error that the caller can correct, such as bad input.");
  addError<FileError>(module, "FileError", error, "An Error that names its file: 'PATH: CAUSE'.");

  nb::class_<ProgressState>(module, "Progress", "The progress of a long task.")
      .def_ro("task", &ProgressState::task)
      .def_ro("done", &ProgressState::done)
      .def_ro("total", &ProgressState::total)
      .def_prop_ro("seconds_left", &ProgressState::secondsLeft)
      .def("__repr__", [](const ProgressState& state) {
        return fmt::format("<{}: {} of {}{}{}>", state.task, state.done, state.total, state.detail.empty() ? "" : ", ",
                           state.detail);
      });

  module.def(
      "set_threads",
      [](int count) {
        if (count < 0 || count > kMaxThreads)
          throw nb::value_error(fmt::format("count must be from 0 to {}, not {}", kMaxThreads, count).c_str());
        threadsAsked = count;
      },
      "count"_a, "Sets how many threads later calls use. The default, 0, means one per core.");
}

}  // namespace terrazzo::python
