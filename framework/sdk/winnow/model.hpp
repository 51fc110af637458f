// Everything that a simulator plugin needs. docs/plugins.md has a whole example.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
#include <winnow/plugin.hpp>
#include <winnow/random.hpp>

namespace winnow {

/// Handles, made by `Model` and used with `Run`.
struct Input {
  std::size_t index;
};
struct Output {
  std::size_t column;
};
struct Series {
  std::size_t first_column;
  std::vector<double> times;
};

struct About {
  const char* unit = "";
  const char* meaning = "";
  bool log = false;      ///< inputs only: explore on a logarithmic scale
  bool integer = false;  ///< inputs only: whole numbers
};

/// The part of a run that is asked for, which is all of it unless the model has the trait
/// WINNOW_TRAIT_RESUMES. `winnow_legs` in abi.h has the rules.
struct Leg {
  std::string_view state{};  ///< to go on from; empty at the start
  double until = std::numeric_limits<double>::infinity();
  std::string saved{};  ///< where the model puts its state if it `stops`

  bool stops() const { return std::isfinite(until); }
  bool is_whole() const { return state.empty() && !stops(); }
};

/// One run: its inputs, its random numbers, and the place for its outputs.
class Run {
 public:
  Run(const double* inputs, std::uint64_t seed, double* outputs)
      : inputs_(inputs), outputs_(outputs), seed_(seed), random_(seed) {}

  double operator[](Input input) const { return inputs_[input.index]; }
  double& operator[](Output output) { return outputs_[output.column]; }
  std::span<double> operator[](const Series& series) {
    return {outputs_ + series.first_column, series.times.size()};
  }

  std::uint64_t seed() const { return seed_; }
  Random& random() { return random_; }
  Leg& leg() { return leg_; }
  const Leg& leg() const { return leg_; }

  /// An independent stream that depends only on the seed and the key. Key it by individual or by
  /// block, for common random numbers or for threads within a run.
  Random stream(std::uint64_t key) const { return Random(mix(seed_, key)); }

  /// One time of a series whose times are known only once it has run, such as "cases[12]".
  void add_output(std::string name, double value) { added_.emplace_back(std::move(name), value); }
  const std::vector<std::pair<std::string, double>>& added_outputs() const { return added_; }

  /// Fails this run alone. In `run`, throwing does the same.
  void fail(std::string message) { failure_ = std::move(message); }
  const std::optional<std::string>& failure() const { return failure_; }

 private:
  const double* inputs_;
  double* outputs_;
  std::uint64_t seed_;
  Random random_;
  Leg leg_;
  std::optional<std::string> failure_;
  std::vector<std::pair<std::string, double>> added_;
};

/// The base of a simulator. A model adds
///
///     void run(winnow::Run& run) const;    // called from many threads; throw to fail the run
///
/// and may add `void declare()` for traits, `void prepare()` for data that all runs share, and
/// `void run_batch(std::span<winnow::Run>) const` in place of `run`.
class Model : public Plugin {
 public:
  using Plugin::Plugin;
  using Input = winnow::Input;
  using Output = winnow::Output;
  using Series = winnow::Series;

  Input input(const std::string& name, double lower, double upper, About about = {}) {
    const std::uint64_t flags =
        (about.log ? WINNOW_INPUT_LOG : 0) | (about.integer ? WINNOW_INPUT_INTEGER : 0);
    const winnow_input declared{sizeof declared, name.c_str(), about.unit, about.meaning,
                                lower,           upper,        flags};
    setup().input(setup().context, &declared);
    return {input_count_++};
  }
  /// An input whose range the experiment gives.
  Input input(const std::string& name, About about = {}) {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    return input(name, unknown, unknown, about);
  }

  Output output(const std::string& name, About about = {}) {
    return {declare_output(name, {}, about)};
  }
  Series series(const std::string& name, std::vector<double> times, About about = {}) {
    if (times.empty()) throw BadOption("the time series '" + name + "' needs at least one time");
    const std::size_t first = declare_output(name, times, about);
    return {first, std::move(times)};
  }

 private:
  std::size_t declare_output(const std::string& name, std::span<const double> times, About about) {
    const winnow_output declared{sizeof declared, name.c_str(), about.unit,
                                 about.meaning,   times.size(), times.data()};
    setup().output(setup().context, &declared);
    return std::exchange(column_count_, column_count_ + (times.empty() ? 1 : times.size()));
  }

  std::size_t input_count_ = 0;
  std::size_t column_count_ = 0;
};

/// first, first + step, ... up to last: the times of a series.
inline std::vector<double> steps(double first, double last, double step = 1) {
  std::vector<double> times;
  const auto count = static_cast<long>(std::floor((last - first) / step + 1e-9));
  for (long i = 0; i <= count; ++i) times.push_back(first + static_cast<double>(i) * step);
  return times;
}

namespace detail {

template <class T>
void run_each(const T& model, const winnow_batch& batch) {
  const winnow_legs* legs = batch.size > offsetof(winnow_batch, legs) ? batch.legs : nullptr;
  const auto run_at = [&](std::size_t i) {
    Run run(batch.inputs + i * batch.input_count, batch.seeds[i],
            batch.outputs + i * batch.column_count);
    if (legs != nullptr) run.leg() = {{legs->states[i], legs->state_sizes[i]}, legs->until};
    return run;
  };
  const auto report = [&](std::size_t i, const Run& run) {
    if (const auto& failure = run.failure()) batch.fail(batch.context, i, failure->c_str());
    if (const std::string& state = run.leg().saved; legs != nullptr && !state.empty())
      legs->save(legs->context, i, state.data(), state.size());
    if (batch.size <= offsetof(winnow_batch, add_output)) return;
    for (const auto& [name, value] : run.added_outputs())
      batch.add_output(batch.context, i, name.c_str(), value);
  };
  if constexpr (requires(std::span<Run> runs) { model.run_batch(runs); }) {
    std::vector<Run> runs;
    for (std::size_t i = 0; i < batch.count; ++i) runs.push_back(run_at(i));
    model.run_batch(std::span<Run>(runs));
    for (std::size_t i = 0; i < batch.count; ++i) report(i, runs[i]);
  } else {
    for (std::size_t i = 0; i < batch.count; ++i) {
      Run run = run_at(i);
      try {
        model.run(run);
      } catch (const Cancelled&) {
        throw;
      } catch (const Unavailable&) {
        throw;
      } catch (const std::exception& problem) {
        run.fail(problem.what());
      }
      report(i, run);
    }
  }
}

}  // namespace detail

template <class T>
winnow_plugin simulator(const char* name, const char* summary) {
  static const winnow_simulator functions{
      sizeof functions,
      [](void* self, const winnow_sink* error) {
        return detail::guarded(error, [&] {
          if constexpr (requires(T model) { model.prepare(); }) static_cast<T*>(self)->prepare();
        });
      },
      [](const void* self, const winnow_batch* batch, const winnow_sink* error) {
        return detail::guarded(error,
                               [&] { detail::run_each(*static_cast<const T*>(self), *batch); });
      }};
  return detail::describe<T>(WINNOW_KIND_SIMULATOR, name, summary, &functions);
}

}  // namespace winnow
