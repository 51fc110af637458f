// Everything that a density plugin needs.
#pragma once

#include <optional>
#include <winnow/matrix.hpp>
#include <winnow/plugin.hpp>
#include <winnow/random.hpp>

namespace winnow {

/// Data sets, with a row per set and a column per target. A count or a bound stands for the
/// interval from `lower` to `upper`, which may be infinite. For a continuous value, all three are
/// equal.
struct DataSets {
  Matrix values{}, lower{}, upper{};

  static DataSets copy_of(const winnow_data& data) {
    const auto copy = [&](const double* cells) {
      return Matrix::copy_of(cells, data.count, data.width);
    };
    return {copy(data.values), copy(data.lower), copy(data.upper)};
  }
  winnow_data view() const {
    return {sizeof(winnow_data), values.rows(), values.columns(),
            values.data(),       lower.data(),  upper.data()};
  }
  DataSets select(std::span<const std::size_t> rows) const {
    return {values.select(rows), lower.select(rows), upper.select(rows)};
  }
};

/// Runs in random order, with the observations' errors added. Inputs and data are scaled to an sd
/// near 1.
struct Examples {
  Matrix points;
  DataSets data;
  std::vector<double> observed;       ///< per target: the value near which accuracy matters
  std::vector<std::uint64_t> series;  ///< per target: the times of one series have the same number
  std::vector<double> times;
  std::uint64_t seed = 0;
};

/// The base of a model of the targets' joint distribution, given the inputs. It adds
///
///     std::optional<Fit> fit(const winnow::Examples&) const;
///
/// which gives nothing if the model does not suit them. `Fit` is any type with
///
///     winnow::Matrix log_likelihood(const winnow::DataSets&, const winnow::Matrix& points) const;
///
/// which gives a row per set of data and a column per point. Each row may be off by a constant.
class DensityModel : public Plugin {
 public:
  using Plugin::Plugin;
};

template <class T>
winnow_plugin density(const char* name, const char* summary) {
  using Fitted =
      typename decltype(std::declval<const T&>().fit(std::declval<const Examples&>()))::value_type;
  struct Held {
    Fitted fitted;
    std::size_t dimension;
  };
  static const winnow_density functions{
      sizeof functions,
      [](const void* self, const winnow_examples* given, void** fit, const winnow_sink* error) {
        return detail::guarded(error, [&] {
          const std::size_t width = given->data->width;
          auto fitted = static_cast<const T*>(self)->fit(
              Examples{Matrix::copy_of(given->points, given->data->count, given->dimension),
                       DataSets::copy_of(*given->data),
                       {given->observed, given->observed + width},
                       {given->series, given->series + width},
                       {given->times, given->times + width},
                       given->seed});
          *fit = fitted ? new Held{std::move(*fitted), given->dimension} : nullptr;
        });
      },
      [](void* fit) { delete static_cast<Held*>(fit); },
      [](const void* fit, const winnow_data* data, std::size_t count, const double* points,
         double* result, const winnow_sink* error) {
        return detail::guarded(error, [&] {
          const auto& held = *static_cast<const Held*>(fit);
          const Matrix table = held.fitted.log_likelihood(
              DataSets::copy_of(*data), Matrix::copy_of(points, count, held.dimension));
          if (table.rows() != data->count || table.columns() != count)
            throw std::logic_error(
                "log_likelihood needs a row per set of data and a column per point");
          std::copy(table.values().begin(), table.values().end(), result);
        });
      }};
  return detail::describe<T>(WINNOW_KIND_DENSITY, name, summary, &functions);
}

}  // namespace winnow
