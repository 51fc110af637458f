// Runs as they travel to whoever makes them, and back.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>
#include <winnow/bytes.hpp>

#include "core/outputs.hpp"

namespace winnow {

/// A stopped run, as its model saved it. Copies of the run share it. It is null at the start.
using RunState = std::shared_ptr<const std::string>;

/// Asks for a part of each run, from its state. An infinite `until` is the run's end.
struct Legs {
  std::vector<RunState> states{};
  double until = HUGE_VAL;
};

struct Batch {
  Matrix inputs;  ///< a row per run, with all inputs
  std::vector<std::uint64_t> seeds{};
  std::optional<Legs> legs{};  ///< none for whole runs

  std::size_t size() const { return seeds.size(); }
  Batch only(std::size_t run) const;
  bool stops_early() const { return legs && std::isfinite(legs->until); }

  void save(Writer& writer) const;
  static Batch load(Reader& reader);
};

/// Writes "the run at x=0.5 with seed 7", cut to fit. Safe in a signal handler.
std::string_view describe_runs(const Batch& batch, std::span<const std::string> names,
                               std::span<char> buffer);

struct BatchResults {
  Matrix outputs;  ///< a row per run; NaN where it failed
  std::vector<std::optional<std::string>> failures{};
  double seconds = 0;
  std::vector<ExtraOutputs> extras{};  ///< by run
  std::vector<std::string> states{};   ///< by run; empty unless it has stopped early

  /// Results with NaN outputs, in which every run has the given failure, if any.
  static BatchResults blank(std::size_t runs, std::size_t columns,
                            const std::optional<std::string>& failure = {});
  void add(const BatchResults& more);

  void save(Writer& writer) const;
  static BatchResults load(Reader& reader);
};

/// Does `work`, and writes how it ended: successfully, or with the exception that it threw.
void save_ending(Writer& writer, const std::function<void()>& work);
/// Reads what `save_ending` wrote in another process, and throws the same kind of exception.
void load_ending(Reader& reader, const std::string& prefix = {});

}  // namespace winnow
