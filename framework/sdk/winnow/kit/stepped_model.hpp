#pragma once

#include <algorithm>
#include <string>
#include <vector>
#include <winnow/kit/draws.hpp>
#include <winnow/kit/person.hpp>
#include <winnow/kit/saving.hpp>
#include <winnow/model.hpp>

namespace winnow::kit {

/// Handles, made by `SteppedModel` and used with `Now`.
struct Purpose {
  std::size_t index;
  std::uint64_t key;
};
struct StepSeries {
  std::size_t first_column;
};
struct GroupedSeries {
  std::vector<StepSeries> groups;
};

/// How often one purpose has been drawn for.
class DrawCounts {
 public:
  /// These return the count so far, and add one.
  std::uint64_t next(Person person) {
    if (person >= low_.size()) [[unlikely]]
      make_room(person);
    const std::uint64_t count = low_[person] + (person < high_.size() ? high_[person] : 0);
    if (++low_[person] == 0) [[unlikely]]
      carry(person);
    return count;
  }
  std::uint64_t next() { return by_nobody_++; }

  auto parts() { return std::tie(low_, high_, by_nobody_); }

 private:
  [[gnu::cold, gnu::noinline]] void make_room(Person person) {
    low_.resize(std::size_t{person} + 1);
  }
  [[gnu::cold, gnu::noinline]] void carry(Person person) {
    high_.resize(low_.size());
    high_[person] += 256;
  }

  /// Few counts pass 255, and one byte a person keeps them in the processor's cache.
  std::vector<std::uint8_t> low_;
  std::vector<std::uint32_t> high_;
  std::uint64_t by_nobody_ = 0;
};

/// All that a stopped run keeps beside its world.
struct RunSoFar {
  std::size_t steps = 0;
  std::vector<DrawCounts> draws{};  ///< by purpose
};

/// A run at one of its steps: its inputs, its chances, and the place for this step's outputs.
class Now {
 public:
  Now(Run& run, RunSoFar& so_far) : run_(run), so_far_(so_far), key_(mix(run.seed(), 0)) {}

  /// The step goes from `since` to `time`. Both are 0 at the start.
  double time() const { return time_; }
  double since() const { return since_; }

  double operator[](Input input) const { return run_[input]; }
  /// A series is 0 at the beginning of each step, so it can be set or counted up.
  double& operator[](StepSeries series) {
    if (so_far_.steps == 0)
      throw std::logic_error("a series has no value at the start. Record it in step().");
    return run_[Output{series.first_column + so_far_.steps - 1}];
  }
  template <class Group>
  double& operator()(const GroupedSeries& series, Group group) {
    return (
        *this)[series.groups[detail::among(static_cast<std::size_t>(group), series.groups.size())]];
  }

  /// A new stream, which depends only on the seed, the person, the purpose, and how often that
  /// person has drawn for that purpose before. So no two are the same, and yet a person meets the
  /// same chances in every scenario, whatever happens to the others.
  Draws draws(Purpose purpose, Person person) {
    return Draws(key_ + purpose.key + (so_far_.draws[purpose.index].next(person) << 32U) + person);
  }
  /// The same for what happens to nobody in particular.
  Draws draws(Purpose purpose) {
    return Draws(key_ + purpose.key - 1 - so_far_.draws[purpose.index].next());
  }

 private:
  template <class>
  friend class SteppedModel;

  Run& run_;
  RunSoFar& so_far_;
  std::uint64_t key_;
  double since_ = 0, time_ = 0;
};

/// The base of a model whose runs can stop, be copied and go on. A model `Own` adds
///
///     struct World { ... };                        // all that changes during a run
///     World start(kit::Now& now) const;
///     void step(World& world, kit::Now& now) const;
///
/// and may add `void finish(const World&, winnow::Run&) const` to set plain outputs.
template <class Own>
class SteppedModel : public Model {
 public:
  using Model::Model;
  using Person = kit::Person;
  using Now = kit::Now;
  using Purpose = kit::Purpose;
  using Series = StepSeries;
  using GroupedSeries = kit::GroupedSeries;

  void run(Run& run) const {
    const auto& model = static_cast<const Own&>(*this);
    Leg& leg = run.leg();
    std::pair<RunSoFar, typename Own::World> state;
    RunSoFar& so_far = state.first;
    auto& world = state.second;
    if (!leg.state.empty()) load_bytes(leg.state, state);
    so_far.draws.resize(purposes_.size());
    Now now(run, so_far);
    if (leg.state.empty()) world = model.start(now);
    while (so_far.steps < times_.size() && times_[so_far.steps] <= leg.until) {
      host().throw_if_cancelled();
      now.since_ = so_far.steps > 0 ? times_[so_far.steps - 1] : 0;
      now.time_ = times_[so_far.steps++];
      for (const StepSeries series : series_) now[series] = 0;
      model.step(world, now);
    }
    if (leg.stops()) {
      leg.saved = saved_bytes(state, leg.state.size() + leg.state.size() / 8);
    } else if constexpr (requires { model.finish(world, run); }) {
      model.finish(world, run);
    }
  }

  /// Declares the option that says how far a run goes, and returns its value. The steps end at
  /// `step`, twice that, and so on. Call it before `series`.
  double duration(const char* name, double fallback, double step = 1) {
    constexpr double most_steps = 1e5;
    const double end = option(name, fallback, "how far a run goes", {step, most_steps * step});
    times_ = steps(step, end, step);
    trait(WINNOW_TRAIT_RESUMES);
    return end;
  }

  /// An output with a value at each step.
  StepSeries series(const std::string& name, About about = {}) {
    if (times_.empty()) throw std::logic_error("declare duration() before the series " + name);
    return series_.emplace_back(StepSeries{Model::series(name, times_, about).first_column});
  }
  /// The series NAME_GROUP for each of the groups, as observations with `by` name them.
  GroupedSeries series_by(const std::string& name, const std::vector<std::string>& groups,
                          About about = {}) {
    GroupedSeries all;
    for (const std::string& group : groups)
      all.groups.push_back(series(std::string(name).append("_").append(group), about));
    return all;
  }

  /// Something that is left to chance. Its name keys its draws, so they stay the same when the
  /// model gains another.
  Purpose purpose(const std::string& name) {
    std::uint64_t key = 0;
    for (const char letter : name) key = mix(key, static_cast<unsigned char>(letter));
    if (std::ranges::count(purposes_, key) > 0)
      throw std::logic_error("two purposes have the name " + name);
    purposes_.push_back(key);
    return {purposes_.size() - 1, key};
  }

 private:
  std::vector<double> times_;
  std::vector<StepSeries> series_;
  std::vector<std::uint64_t> purposes_;
};

}  // namespace winnow::kit
