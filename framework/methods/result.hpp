#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>
#include <winnow/matrix.hpp>

#include "core/input_space.hpp"
#include "runtime/store.hpp"

namespace winnow {

struct NamedTable {
  std::string name;
  std::vector<std::string> columns;
  Matrix values;
  std::vector<std::vector<std::string>> labels{};  ///< per row: the text of its first columns

  /// Points of the unit cube as all inputs, in the user's units.
  static NamedTable of_points(std::string name, const InputSpace& space, const Matrix& unit_points);
  /// No rows yet, and the columns NAME.mean, NAME.sd and NAME.noise_sd of each output.
  static NamedTable for_beliefs(const std::vector<std::string>& outputs);
};

/// What a method found. Its facts go into summary.json, and each table into a CSV file.
struct Result {
  Json facts = Json::object();
  std::vector<NamedTable> tables{};

  void save(Store& store, const std::string& key = latest) const;
  static Result load(const Store& store, const std::string& key = latest);

  /// What is stored for a method that waits for its first outside runs.
  static Result nothing_yet() { return {{{"status", "waiting"}}}; }

  static constexpr const char* latest = "result";
};

}  // namespace winnow
