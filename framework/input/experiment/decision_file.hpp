#pragma once

#include <filesystem>
#include <optional>

#include "core/setting.hpp"

namespace winnow::decision {

/// A formula whose value is worked out for each run.
struct RunMeasure {
  std::string text;
  Location where;
  double sign = 1;  ///< −1 if less is better, or if a limit is a lower one
};

/// A limit on the mean of a measure. A chance is the mean of a condition.
struct Requirement {
  std::string text;
  std::size_t measure;
  double limit;
  bool is_chance;
};

struct InputGroup {
  std::string name;
  std::vector<std::string> inputs;
  Location where{};
};

/// A decision as the user wrote it. docs/decisions.md describes each key.
struct DecisionFile {
  Setting root;
  std::filesystem::path folder;
  std::string text;
  /// The objectives come first. With a cost and an effect, those two follow the net benefit.
  std::vector<RunMeasure> measures{};
  std::size_t objectives = 0;
  std::vector<double> willingness_to_pay{};  ///< the first is the one that decides
  std::vector<Requirement> requirements{};
  /// The conditions of `subject_to` that have no mean or chance, and so concern the levers alone.
  Setting lever_constraints{Setting::list};
  std::vector<InputGroup> groups{};
  std::optional<std::size_t> max_runs{};
  std::optional<std::uint64_t> seed{};

  static constexpr std::size_t cost = 1, effect = 2;
  bool has_costs() const { return !willingness_to_pay.empty(); }
  const Setting& operator[](const std::string& key) const { return root[key]; }
  /// The names that its formulas refer to.
  std::vector<std::string> names_in_formulas() const;

  static DecisionFile read(const std::filesystem::path& path);
  static DecisionFile parse(const std::string& text, const std::string& source,
                            std::filesystem::path folder);
};

}  // namespace winnow::decision
