// A line from a worker, taken apart into its outputs and what it says about its request.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
#include <winnow/host.hpp>

namespace command {

/// For each name, a value per run.
using Columns = std::vector<std::pair<std::string, std::vector<double>>>;

/// The series that a name such as cases[12] is a time of, or else the name itself.
std::string without_time(const std::string& name);

class WorkerReply {
 public:
  explicit WorkerReply(std::string text);

  /// Returns a column for each of the names, and then the other outputs. Throws if a
  /// name is absent.
  Columns outputs(const std::vector<std::string>& names, const winnow::Host& host) const;
  bool has_outputs() const { return table_ || rest_ != "{}"; }

  std::string line;
  std::string state;  ///< of a run that it has stopped
  /// The seed of the request that it claims to answer. It is NaN if that is not a number.
  std::optional<double> seed;
  std::optional<std::string> failure;
  std::vector<std::string> replies;  ///< the line for each run, if it was asked for several
  Columns notes;                     ///< on what the worker did not use

 private:
  void take_members();
  void take_seed_pair();
  void take_notes(std::string_view list);

  std::optional<std::string> table_;
  std::string rest_;  ///< the line without the parts that are not outputs
};

}  // namespace command
