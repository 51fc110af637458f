#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/input_space.hpp"
#include "core/json.hpp"
#include "core/outputs.hpp"
#include "core/reporting.hpp"
#include "core/target.hpp"
#include "input/tables/output_index.hpp"
#include "runtime/study/table_prior.hpp"

namespace winnow {

/// The value that a series takes after its run has ended.
enum class AfterEnd : std::uint8_t { missing, last, zero };

using NamedNumbers = std::map<std::string, double>;

/// What a study is about. The store keeps it, so results can be read without the experiment file.
struct Problem {
  std::uint64_t seed = 1;
  InputSpace space;
  std::vector<OutputColumn> outputs;
  std::vector<Target> targets;
  std::vector<std::size_t> emulated;  ///< columns of `outputs`; the targets' come first

  std::vector<std::string> scenarios;
  Calendar calendar{};
  AfterEnd after_end = AfterEnd::missing;
  std::vector<std::string> whole_series{};  ///< those that `outputs:` names without a time

  bool joint_series = false;
  std::vector<ReportedSeries> reported{};
  /// The names and formulas of the last columns, and the simulator's constants that those name.
  std::vector<std::pair<std::string, std::string>> derived{};
  NamedNumbers derived_constants{};
  std::vector<TablePrior> table_priors{};

  /// The reported series that a column belongs to.
  const ReportedSeries& reported_at(std::size_t column) const {
    return *std::ranges::find(reported, outputs[column].series_or_name(), &ReportedSeries::name);
  }

  /// The emulated series that are long, each as places in `emulated`, in the order of its times.
  std::vector<std::vector<std::size_t>> long_series() const;
  /// The long series if they are to be emulated jointly, and otherwise none.
  std::vector<std::vector<std::size_t>> series_to_join() const {
    return joint_series ? long_series() : std::vector<std::vector<std::size_t>>();
  }
  const OutputColumn& emulated_output(std::size_t place) const { return outputs[emulated[place]]; }

  OutputIndex output_index() const { return OutputIndex(outputs, calendar); }

  /// A point is run once in each scenario. Methods count these sets; users count single runs.
  std::size_t runs_per_set() const { return std::max<std::size_t>(scenarios.size(), 1); }
  std::vector<std::string> emulated_names() const;

  Json to_json() const;
  static Problem from_json(const Json& json);
};

}  // namespace winnow
