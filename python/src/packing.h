// Turns the library's values into Python's own types and back, for pickles.
//
// A struct becomes a dict of the fields that its fieldsOf() names. Pickles are stored, so a name never changes its
// meaning, and a new field keeps its default when an older pickle lacks it. Arrays become their bytes, and enumerators
// their numbers. What several pointers share is packed once.
#pragma once

#include <cstring>
#include <map>

#include "module.h"
#include "terrazzo/core/error.h"

namespace terrazzo::python {

// Specializations have `static void fieldsOf(Value&, auto& field)`, which calls field(name, member) for each.
template <class Value>
struct Stored;

// A type that cannot be filled field by field has a plain `Form`, with `formOf(value)` and `valueOf(form)`.
template <class Value>
concept StoredAsForm = requires { typename Stored<Value>::Form; };

template <class Value>
concept StoredAsFields = requires { sizeof(Stored<Value>); } && !StoredAsForm<Value>;

template <class Value, template <class...> class Template>
inline constexpr bool kIsA = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool kIsA<Template<Arguments...>, Template> = true;

class Packer {
 public:
  template <class Value>
  nb::object pack(const Value& value) {
    if constexpr (StoredAsForm<Value>) {
      return pack(Stored<Value>::formOf(value));
    } else if constexpr (StoredAsFields<Value>) {
      nb::dict fields;
      const auto field = [&](const char* name, const auto& member) { fields[name] = pack(member); };
      Stored<Value>::fieldsOf(const_cast<Value&>(value), field);
      return fields;
    } else if constexpr (kIsA<Value, std::optional>) {
      return value ? pack(*value) : nb::none();
    } else if constexpr (kIsA<Value, std::shared_ptr>) {
      if (!value) return nb::none();
      if (!shared_.contains(value)) shared_.emplace(value, pack(*value));
      return shared_[value];
    } else if constexpr (kIsA<Value, std::variant>) {
      return nb::make_tuple(value.index(), std::visit([&](const auto& held) { return pack(held); }, value));
    } else if constexpr (kIsA<Value, std::vector>) {
      if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
        return nb::bytes(value.data(), std::span(value).size_bytes());
      } else {
        nb::list items;
        for (const auto& item : value) items.append(pack(item));
        return items;
      }
    } else if constexpr (std::is_same_v<Value, std::string>) {
      return nb::bytes(value.data(), value.size());  // names need not be UTF-8
    } else if constexpr (std::is_same_v<Value, std::filesystem::path>) {
      return pack(value.string());
    } else if constexpr (std::is_enum_v<Value>) {
      return nb::int_(static_cast<int>(value));
    } else if constexpr (std::is_arithmetic_v<Value>) {
      return nb::cast(value);
    } else {
      static_assert(std::is_trivially_copyable_v<Value>);
      return nb::bytes(&value, sizeof(value));
    }
  }

 private:
  std::map<std::shared_ptr<const void>, nb::object> shared_;
};

// Throws Error or nb::cast_error for a state of another shape.
class Unpacker {
 public:
  template <class Value>
  Value unpacked(nb::handle state) {
    if constexpr (StoredAsForm<Value>) {
      return Stored<Value>::valueOf(unpacked<typename Stored<Value>::Form>(state));
    } else if constexpr (StoredAsFields<Value>) {
      const auto fields = nb::cast<nb::dict>(state);
      const auto field = [&]<class Member>(const char* name, Member& member) {
        if (fields.contains(name)) member = unpacked<Member>(fields[name]);
      };
      Value value;
      Stored<Value>::fieldsOf(value, field);
      return value;
    } else if constexpr (kIsA<Value, std::optional>) {
      return state.is_none() ? Value() : unpacked<typename Value::value_type>(state);
    } else if constexpr (kIsA<Value, std::shared_ptr>) {
      using Held = std::remove_const_t<typename Value::element_type>;
      if (state.is_none()) return nullptr;
      std::shared_ptr<const void>& known = shared_[{state.ptr(), typeid(Held).name()}];
      if (!known) known = std::make_shared<const Held>(unpacked<Held>(state));
      return std::static_pointer_cast<const Held>(known);
    } else if constexpr (kIsA<Value, std::variant>) {
      const auto [index, held] = nb::cast<std::pair<size_t, nb::object>>(state);
      return alternative<Value>(index, held);
    } else if constexpr (kIsA<Value, std::vector> || std::is_same_v<Value, std::string>) {
      return items<Value>(state);
    } else if constexpr (std::is_same_v<Value, std::filesystem::path>) {
      return unpacked<std::string>(state);
    } else if constexpr (std::is_enum_v<Value>) {
      return static_cast<Value>(nb::cast<int>(state));
    } else if constexpr (std::is_arithmetic_v<Value>) {
      return nb::cast<Value>(state);
    } else {
      const auto one = items<std::vector<Value>>(state);
      if (one.size() != 1) throw Error("a value has the wrong length");
      return one.front();
    }
  }

 private:
  template <class List>
  List items(nb::handle state) {
    using Item = typename List::value_type;
    List list;
    if constexpr (std::is_trivially_copyable_v<Item>) {
      const auto bytes = nb::cast<nb::bytes>(state);
      if (bytes.size() % sizeof(Item) != 0) throw Error("an array has the wrong length");
      list.resize(bytes.size() / sizeof(Item));
      if (!list.empty()) std::memcpy(static_cast<void*>(list.data()), bytes.data(), bytes.size());
    } else {
      for (const nb::handle item : nb::cast<nb::list>(state)) list.push_back(unpacked<Item>(item));
    }
    return list;
  }

  template <class Variant, size_t kIndex = 0>
  Variant alternative(size_t index, nb::handle state) {
    if constexpr (kIndex == std::variant_size_v<Variant>) {
      throw Error("a value is of an unknown kind");
    } else {
      if (index != kIndex) return alternative<Variant, kIndex + 1>(index, state);
      return unpacked<std::variant_alternative_t<kIndex, Variant>>(state);
    }
  }

  std::map<std::pair<PyObject*, std::string_view>, std::shared_ptr<const void>> shared_;
};

}  // namespace terrazzo::python
