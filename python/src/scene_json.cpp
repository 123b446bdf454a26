#include "scene_json.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"

namespace terrazzo::python {

nb::object fromJson(const scene_file::Written& value) {
  return nb::module_::import_("json").attr("loads")(value.dump());
}

void readAsJson(nb::handle value, const char* name, const std::function<void(const JsonField&)>& read) {
  const nb::object asList = nb::cpp_function([name](nb::handle item) {
    if (nb::hasattr(item, "tolist")) return item.attr("tolist")();
    throw nb::type_error(fmt::format("{} cannot hold a {}", name, nb::inst_name(item).c_str()).c_str());
  });
  nb::dict named;
  named[name] = value;
  const auto text = nb::cast<std::string>(
      nb::module_::import_("json").attr("dumps")(named, "default"_a = asList, "allow_nan"_a = false));
  try {
    const Json document = parseJson(asBytes(text));
    read(JsonField(document)[name]);
  } catch (const Error& error) {
    throw nb::value_error(error.what());
  }
}

}  // namespace terrazzo::python
