// Saves a model's world as bytes, and loads it, with no code of the model's own.
#pragma once

#include <boost/preprocessor/repetition/enum.hpp>
#include <boost/preprocessor/repetition/enum_params.hpp>
#include <boost/preprocessor/repetition/repeat_from_to.hpp>
#include <cstdint>
#include <cstring>
#include <optional>
#include <ranges>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

namespace winnow::kit {
namespace detail {

/// Ties the members of a plain struct. Their number is the most initialisers that it takes.
template <class T>
auto members_of(T& thing) {
  // NOLINTBEGIN(bugprone-macro-parentheses): these stand for syntax, and not for values.
#define WINNOW_BRACES(z, n, unused) \
  {}
#define WINNOW_TAKES(n) \
  requires { T{BOOST_PP_ENUM(n, WINNOW_BRACES, ~)}; }
#define WINNOW_TIE(z, n, unused)                      \
  if constexpr (!(WINNOW_TAKES(BOOST_PP_INC(n)))) {   \
    auto& [BOOST_PP_ENUM_PARAMS(n, member)] = thing;  \
    return std::tie(BOOST_PP_ENUM_PARAMS(n, member)); \
  } else
  BOOST_PP_REPEAT_FROM_TO(1, 33, WINNOW_TIE, ~)
  static_assert(sizeof(T) == 0, "A struct of the world has over 32 members. Group some of them.");
#undef WINNOW_TIE
#undef WINNOW_TAKES
#undef WINNOW_BRACES
  // NOLINTEND(bugprone-macro-parentheses)
}

template <class T>
concept PlainNumber = std::is_arithmetic_v<T> || std::is_enum_v<T>;

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

/// What an element of a set or a map is while it is loaded.
template <class T>
struct Loadable {
  using Type = T;
};
template <class Key, class Value>
struct Loadable<std::pair<const Key, Value>> {
  using Type = std::pair<Key, Value>;
};

/// Takes a thing apart, down to its numbers, and hands those to a `Saver` or a `Loader`. Padding is
/// never touched, so equal worlds give equal bytes.
template <class Archive, class T>
void walk(Archive& archive, T& thing) {
  const auto each = [&](auto&... parts) { (walk(archive, parts), ...); };
  const auto size_of = [&](std::uint64_t size) {
    archive.numbers(&size, 1);
    return archive.checked_size(size);
  };
  if constexpr (PlainNumber<T>) {
    archive.numbers(&thing, 1);
  } else if constexpr (requires { thing.parts(); }) {
    std::apply(each, thing.parts());
  } else if constexpr (std::is_empty_v<T>) {
    return;
  } else if constexpr (is_optional<T>) {
    if (size_of(thing ? 1 : 0) == 0) return thing.reset();
    walk(archive, thing ? *thing : thing.emplace());
  } else if constexpr (std::is_same_v<T, std::vector<bool>>) {
    std::vector<char> flags(thing.begin(), thing.end());
    walk(archive, flags);
    thing.assign(flags.begin(), flags.end());
  } else if constexpr (requires { typename T::key_compare; }) {
    std::vector<typename Loadable<typename T::value_type>::Type> items(thing.begin(), thing.end());
    walk(archive, items);
    thing = T(items.begin(), items.end());
  } else if constexpr (std::ranges::range<T> && !std::ranges::view<T> &&
                       !requires { typename T::hasher; }) {
    if constexpr (requires { thing.resize(0); }) thing.resize(size_of(thing.size()));
    if constexpr (std::ranges::contiguous_range<T> && PlainNumber<std::ranges::range_value_t<T>>) {
      archive.numbers(std::ranges::data(thing), std::ranges::size(thing));
    } else {
      for (auto& item : thing) walk(archive, item);
    }
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    std::apply(each, thing);
  } else {
    static_assert(std::is_aggregate_v<T>,
                  "This part of the world cannot be saved. Use numbers, the kit's types, vectors, "
                  "ordered maps and plain structs, but no pointers and no unordered containers. A "
                  "class of your own needs 'auto parts() { return std::tie(...); }'.");
    if constexpr (std::is_aggregate_v<T>) std::apply(each, members_of(thing));
  }
}

class Saver {
 public:
  template <class Number>
  void numbers(const Number* values, std::size_t count) {
    if (count > 0) bytes.append(reinterpret_cast<const char*>(values), count * sizeof(Number));
  }
  static std::size_t checked_size(std::uint64_t size) { return size; }

  std::string bytes;
};

class Loader {
 public:
  explicit Loader(std::string_view bytes) : rest_(bytes) {}

  template <class Number>
  void numbers(Number* values, std::size_t count) {
    require(count * sizeof(Number) <= rest_.size());
    if (count > 0) std::memcpy(values, rest_.data(), count * sizeof(Number));
    rest_.remove_prefix(count * sizeof(Number));
  }
  std::size_t checked_size(std::uint64_t size) const {
    require(size <= rest_.size() + 1);
    return size;
  }
  void finish() const { require(rest_.empty()); }

 private:
  static void require(bool fits) {
    if (!fits) throw std::runtime_error("the saved world is not one of this model");
  }

  std::string_view rest_;
};

}  // namespace detail

/// `expected_size` only saves time.
template <class T>
std::string saved_bytes(T& thing, std::size_t expected_size = 0) {
  detail::Saver saver;
  saver.bytes.reserve(expected_size);
  detail::walk(saver, thing);
  return std::move(saver.bytes);
}

template <class T>
void load_bytes(std::string_view bytes, T& thing) {
  detail::Loader loader(bytes);
  detail::walk(loader, thing);
  loader.finish();
}

}  // namespace winnow::kit
