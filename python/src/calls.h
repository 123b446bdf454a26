// Long calls into the library: without the GIL, with progress, warnings and Ctrl-C.
#pragma once

#include <functional>
#include <span>

#include "module.h"
#include "terrazzo/core/progress.h"

namespace terrazzo::python {

// Runs `work` without the GIL, on as many threads as set_threads() asked for. It must touch no Python object.
void runReleased(const std::function<void()>& work);

template <class Work>
auto released(const Work& work) {
  std::optional<decltype(work())> result;
  runReleased([&] { result.emplace(work()); });
  return std::move(*result);
}

using ProgressCallback = std::optional<nb::typed<nb::callable, nb::object(ProgressState)>>;

// Throws what a signal handler or `callback` raises. Make it on the calling thread; `callback` must outlive it.
ProgressListener listenerFor(const ProgressCallback& callback);
ProgressListener signalListener();

// Issues each as a UserWarning. Throws if warnings are errors.
void warn(std::span<const std::string> lines, const std::filesystem::path& file = {});

// Returns the index of `value` among `choices`. Raises ValueError if it is not there.
size_t choiceOf(const std::string& value, const char* name, std::span<const std::string_view> choices);
inline size_t choiceOf(const std::string& value, const char* name, std::initializer_list<std::string_view> choices) {
  return choiceOf(value, name, std::span(choices));
}

}  // namespace terrazzo::python
