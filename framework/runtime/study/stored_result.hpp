#pragma once

#include <array>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>
#include <winnow/matrix.hpp>

#include "core/input_space.hpp"
#include "runtime/store/fields.hpp"
#include "runtime/store/store.hpp"

namespace winnow {

struct NamedTable {
  std::string name;
  std::vector<std::string> columns;
  Matrix values;
  std::vector<std::vector<std::string>> labels{};  ///< per row: the text of its first columns

  /// Converts points of the unit cube to a table of all inputs, in the user's units.
  static NamedTable of_points(std::string name, const InputSpace& space, const Matrix& unit_points);
  /// No rows yet, and the columns NAME.mean, NAME.sd and NAME.noise_sd of each output.
  static NamedTable for_beliefs(const std::vector<std::string>& outputs);
};

/// What a method found, as the store keeps it. Its facts go into summary.json, and each table into
/// a CSV file. A method's own result is a struct with `fields` and `tables`.
struct StoredResult {
  Json facts = Json::object();
  std::vector<NamedTable> tables{};

  template <class Result>
  static StoredResult of(Result result) {
    std::vector<NamedTable> tables = std::exchange(result.tables, {});
    return {encode(std::move(result)), std::move(tables)};
  }
  template <class Result>
  Result as() const {
    auto result = decode<Result>(facts);
    result.tables = tables;
    return result;
  }

  void save(Store& store, const std::string& key = latest) const;
  static StoredResult load(const Store& store, const std::string& key = latest);
  /// What is stored for a method that waits for its first outside runs.
  static StoredResult nothing_yet() { return {{{"status", "waiting"}}}; }
  static constexpr const char* latest = "result";
};

/// The result of a step, which is made only if the store lacks it. It is always read back, so that
/// a resumed study goes on as an unbroken one does.
template <class Make>
auto stored_step(Store& store, const std::string& key, const Make& make) {
  if (!store.has(key)) StoredResult::of(make()).save(store, key);
  return StoredResult::load(store, key).as<decltype(make())>();
}

const NamedTable* find_table(const std::vector<NamedTable>& tables, const std::string& name);

using Interval = std::array<double, 2>;

}  // namespace winnow
