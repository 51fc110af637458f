// Everything that a design plugin needs.
#pragma once

#include <cstdint>
#include <winnow/plugin.hpp>
#include <winnow/random.hpp>
#include <winnow/space.hpp>

namespace winnow {

/// The base of a design. It adds
///
///     winnow::Matrix generate(const winnow::Space&, size_t count, winnow::Random&) const;
///
/// which returns points of the unit cube, a row each, that meet the constraints.
class Design : public Plugin {
 public:
  using Plugin::Plugin;
};

template <class T>
winnow_plugin design(const char* name, const char* summary) {
  static const winnow_design functions{
      sizeof functions,
      [](const void* self, const winnow_space* space, std::size_t count, std::uint64_t seed,
         const winnow_points* sink, const winnow_sink* error) {
        return detail::guarded(error, [&] {
          Random random(seed);
          const Matrix points = static_cast<const T*>(self)->generate(Space(*space), count, random);
          if (!points.empty() && points.columns() != space->dimension) {
            throw std::logic_error("a design needs a column per input");
          }
          sink->add(sink->context, points.rows(), points.data(), nullptr);
        });
      }};
  return detail::describe<T>(WINNOW_KIND_DESIGN, name, summary, &functions);
}

}  // namespace winnow
