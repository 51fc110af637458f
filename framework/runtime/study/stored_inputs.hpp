// The points of stored runs, in the terms of an experiment whose inputs have changed.
#pragma once

#include <cmath>
#include <deque>
#include <nlohmann/json.hpp>
#include <optional>

#include "core/input_space.hpp"
#include "core/json.hpp"
#include "core/run_table.hpp"

namespace winnow {

class InputCarrier {
 public:
  /// `options` are those that the stored runs' simulator had. A new input takes its value in those
  /// runs from the constant of its name, or from the value at which it is now fixed.
  InputCarrier(const InputSpace& before, const InputSpace& now, Json options);

  /// Why the stored points cannot be written in the new inputs, one reason per line. Empty if they
  /// can.
  const std::string& obstacles() const { return obstacles_; }
  /// Whether the stored rows stay as they are.
  bool is_identity() const;
  /// Whether the model takes an input that it did not take before.
  bool frees_an_input() const { return frees_; }
  /// Whether the new ranges or constraints allow points that the old ones did not.
  bool widens() const { return widens_; }
  /// The old options, less the constants that have become inputs.
  const Json& options_left() const { return options_; }

  void carry(std::deque<Stage>& stages) const;

 private:
  struct InputSource {
    std::optional<std::size_t> column{};
    std::vector<double> recoded{};  ///< for words: the new number of each old one
    double value = std::nan("");    ///< with no column; NaN if any value will do
  };
  InputSource carried(const InputRange& old, std::size_t column, const InputRange& input);
  InputSource added(const InputRange& input);

  const InputSpace& before_;
  const InputSpace& now_;
  Json options_;
  std::vector<InputSource> sources_;
  std::string obstacles_;
  bool frees_ = false, widens_ = false;
};

}  // namespace winnow
