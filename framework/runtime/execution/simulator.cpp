#include "runtime/execution/simulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <set>

#include "core/clock.hpp"
#include "core/limits.hpp"
#include "input/text/number.hpp"
#include "runtime/execution/cluster.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/execution/watchdog.hpp"
#include "runtime/host/active_runs.hpp"

namespace winnow {
namespace {

constexpr std::size_t longest_message = 2000;

/// A batch's legs as a plugin sees them.
class LegsView {
 public:
  LegsView(const Legs& legs, std::vector<std::string>& saved) {
    for (const RunState& state : legs.states) {
      states_.push_back(state ? state->data() : "");
      sizes_.push_back(state ? state->size() : 0);
    }
    const auto save = [](void* context, std::size_t run, const char* state, std::size_t size) {
      auto& list = *static_cast<std::vector<std::string>*>(context);
      if (run < list.size()) list[run].assign(state, size);
    };
    view_ = {sizeof view_, legs.until, states_.data(), sizes_.data(), &saved, save};
  }
  LegsView(const LegsView&) = delete;
  LegsView& operator=(const LegsView&) = delete;

  const winnow_legs* get() const { return &view_; }

 private:
  std::vector<const char*> states_;
  std::vector<std::size_t> sizes_;
  winnow_legs view_{};
};

BatchResults call_plugin(const PluginInstance& instance, const Batch& runs) {
  const std::vector<OutputColumn>& columns = instance.outputs();
  BatchResults results = BatchResults::blank(runs.size(), columns.size());
  const auto fail = [](void* context, std::size_t run, const char* message) {
    auto& list = static_cast<BatchResults*>(context)->failures;
    if (run < list.size()) list[run] = message != nullptr ? message : "";
  };
  const auto add_output = [](void* context, std::size_t run, const char* name, double value) {
    auto& list = static_cast<BatchResults*>(context)->extras;
    if (run < list.size() && name != nullptr && std::isfinite(value)) list[run].add(name, value);
  };
  std::optional<LegsView> legs;
  if (runs.legs) legs.emplace(*runs.legs, results.states);
  const winnow_batch batch{sizeof batch,
                           runs.size(),
                           runs.inputs.columns(),
                           columns.size(),
                           runs.inputs.data(),
                           runs.seeds.data(),
                           results.outputs.data(),
                           &results,
                           fail,
                           add_output,
                           legs ? legs->get() : nullptr};
  std::string message;
  const winnow_sink error = sink_into(message);

  const auto start = std::chrono::steady_clock::now();
  const winnow_status status =
      instance.functions<winnow_simulator>().run(instance.self(), &batch, &error);
  results.seconds = seconds_since(start);
  if (status == WINNOW_CANCELLED) throw Cancelled();
  if (status == WINNOW_UNAVAILABLE) {
    throw std::runtime_error(
        fmt::format("simulator '{}': {}\nFinished runs are kept, and the same command goes on.",
                    instance.name(), message));
  }

  for (std::size_t i = 0; i < runs.size(); ++i) {
    std::optional<std::string>& failure = results.failures[i];
    if (status != WINNOW_OK && !failure) failure = message;
    if (runs.stops_early() && !failure && results.states[i].empty())
      failure = "it stopped, but saved no state";
    // A leg gives only what is new, which may be nothing.
    if (runs.legs) continue;
    std::set<std::string> series;
    results.extras[i].each([&](const std::string& name, double /*value*/) {
      series.insert(name.substr(0, name.rfind('[')));
    });
    for (std::size_t j = 0; j < columns.size() && !failure; ++j) {
      if (columns[j].series.empty() && !std::isfinite(results.outputs(i, j)) &&
          !series.contains(series_or_name(columns[j].name))) {
        failure =
            fmt::format("output '{}' is {}", columns[j].name, number_text(results.outputs(i, j)));
      }
    }
  }
  return results;
}

void prepare_instance(const PluginInstance& instance) {
  if (const auto prepare = instance.functions<winnow_simulator>().prepare; prepare != nullptr)
    instance.call([&](const auto* error) { return prepare(instance.self(), error); });
}

/// A run whose options the plugin refuses has failed.
BatchResults call_scenario(const ScenarioModel& scenario, const Batch& runs) {
  if (!scenario.maker) return call_plugin(scenario.instance, runs);
  const std::vector<OutputColumn>& columns = scenario.instance.outputs();
  BatchResults results = BatchResults::blank(0, columns.size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    try {
      const PluginInstance own = scenario.maker->for_run(runs.inputs.row(i));
      if (names_of(own.outputs()) != names_of(columns) ||
          names_of(own.inputs()) != names_of(scenario.instance.inputs()))
        throw InputError("with these options the model has other inputs, outputs or times");
      prepare_instance(own);
      results.add(call_plugin(own, runs.only(i)));
    } catch (const InputError& refusal) {
      results.add(BatchResults::blank(1, columns.size(), refusal.what()));
    }
  }
  return results;
}

std::size_t cores_per_run(const std::vector<ScenarioModel>& scenarios) {
  std::size_t cores = 1;
  for (const ScenarioModel& scenario : scenarios)
    cores = std::max(cores, static_cast<std::size_t>(std::clamp(
                                scenario.instance.trait(WINNOW_TRAIT_CORES), 1., 4096.)));
  return cores;
}

}  // namespace

Simulator::Simulator(std::vector<ScenarioModel> scenarios, const Workers& workers, std::string spec,
                     const std::optional<Isolation>& isolation)
    : scenarios_(std::move(scenarios)),
      input_names_(names_of(instance().inputs())),
      outputs_(outputs_of(scenarios_)),
      layout_(outputs_, OutputIndex(outputs_)),
      serial_(std::ranges::any_of(
          scenarios_,
          [](const ScenarioModel& one) { return one.instance.trait(WINNOW_TRAIT_SERIAL) != 0; })),
      waiting_lanes_(
          static_cast<std::size_t>(std::clamp(least_trait(WINNOW_TRAIT_LANES), 0., 4096.))),
      cores_(cores_per_run(scenarios_)),
      workers_(workers),
      spec_(std::move(spec)) {
  if (isolation && waiting_lanes_ == 0)
    pool_ = std::make_unique<WorkerPool>(spec_, outputs_.size(), static_cast<long>(cores_),
                                         *isolation, workers.host());
}

double Simulator::least_trait(const char* name) const {
  double least = instance().trait(name);
  for (const ScenarioModel& scenario : scenarios_)
    least = std::min(least, scenario.instance.trait(name));
  return least;
}

std::size_t Simulator::lanes() const {
  return serial_              ? 1
         : waiting_lanes_ > 0 ? waiting_lanes_
                              : std::max<std::size_t>(1, workers_.threads() / cores_);
}

void Simulator::prepare() {
  for (const ScenarioModel& scenario : scenarios_) {
    if (!prepared_ && !pool_ && !scenario.maker) prepare_instance(scenario.instance);
  }
  prepared_ = true;
}

void Simulator::run(Stage& stage, const Finished& finished, Legs* legs) {
  if (stage.count(RunStatus::pending) == 0) return;
  // Servers are kept busy from one rank, and more would only queue behind each other.
  Cluster* cluster = waiting_lanes_ == 0 ? workers_.cluster() : nullptr;
  if (cluster != nullptr) cluster->enlist(spec_);
  const bool here = cluster == nullptr || !cluster->only_coordinates();
  if (here) prepare();
  RunQueue queue(
      stage, layout_, (here ? lanes() : 0) + (cluster != nullptr ? cluster->lanes() : 0),
      static_cast<std::size_t>(std::clamp(least_trait(WINNOW_TRAIT_BATCH), 1., 1e9)),
      [&](RunQueue::Ticket runs) {
        if (finished) finished(runs);
        workers_.progress().advance(runs.size());
      },
      legs);
  if (cluster == nullptr) return run_here(queue);
  on_own_threads(here ? 2 : 1, [&](std::size_t part) {
    part == 0 ? cluster->hand_out(queue, workers_.host()) : run_here(queue);
  });
}

void Simulator::run_here(RunQueue& queue) const {
  Watchdog watchdog(workers_);
  const Host host = workers_.host();
  // Each lane takes the next run when it is free, however much the runs differ in length.
  const auto lane = [&](std::size_t /*number*/) {
    try {
      for (RunQueue::Ticket ticket; !(ticket = queue.take()).empty();) {
        BatchResults results = call(queue.batch(ticket));
        watchdog.note(results.seconds);
        queue.record(ticket, std::move(results));
      }
    } catch (...) {
      queue.close();
      throw;
    }
  };
  const std::size_t count = std::min(lanes(), queue.batches());
  waiting_lanes_ > 0 ? on_own_threads(count, lane) : host.parallel_for(count, lane);
}

BatchResults Simulator::call(const Batch& batch) const {
  const Host host = workers_.host();
  host.throw_if_cancelled();
  const ActiveRun active_run(workers_.active_runs(), batch, input_names_);
  BatchResults results = pool_ ? pool_->call(batch) : call_here(batch);
  // The interrupt itself may be what broke a run; it is made again on resuming.
  if (std::ranges::any_of(results.failures, [](const auto& one) { return one.has_value(); }))
    host.throw_if_cancelled();
  return results;
}

BatchResults Simulator::call_here(const Batch& batch) const {
  std::vector<BatchResults> parts(scenarios_.size());
  (waiting_lanes_ > 0 || serial_ || cores_ > 1 ? Host() : workers_.host())
      .parallel_for(parts.size(),
                    [&](std::size_t k) { parts[k] = call_scenario(scenarios_[k], batch); });

  BatchResults whole = BatchResults::blank(batch.size(), outputs_.size());
  for (const BatchResults& part : parts) whole.seconds += part.seconds;
  whole.states = std::move(parts[0].states);
  for (std::size_t i = 0; i < batch.size(); ++i) {
    const auto failed = std::ranges::find_if(
        parts, [&](const BatchResults& one) { return one.failures[i].has_value(); });
    if (failed != parts.end()) {
      const std::string& scenario = scenarios_[failed - parts.begin()].name;
      whole.failures[i] = (scenario.empty() ? "" : scenario + ": ") +
                          failed->failures[i].value_or("").substr(0, longest_message);
      continue;
    }
    auto place = whole.outputs.row(i).begin();
    for (std::size_t k = 0; k < parts.size(); ++k) {
      place = std::ranges::copy(parts[k].outputs.row(i), place).out;
      const std::string prefix = scenarios_[k].name.empty() ? "" : scenarios_[k].name + ".";
      parts[k].extras[i].each([&](const std::string& name, double value) {
        whole.extras[i].add(name.starts_with(unused_mark) ? name : prefix + name, value);
      });
    }
  }
  return whole;
}

Stage plan_runs(Matrix inputs, std::span<const std::uint64_t> replicates, std::size_t columns,
                std::uint64_t study_seed, std::uint64_t first_point, bool common_random_numbers) {
  const double runs = std::accumulate(replicates.begin(), replicates.end(), 0.0);
  // Beside its outputs, a run's record is as large as ten numbers.
  if (runs * static_cast<double>(columns + 10) > limits::stage_values) {
    throw InputError(
        fmt::format("{:.0f} runs at once, of {} outputs each, are over the limit of what is held "
                    "in memory. Ask for fewer points or replicates.",
                    runs, columns));
  }
  require_storable(inputs.rows(), inputs.columns(), runs);
  Stage stage;
  stage.inputs = std::move(inputs);
  for (std::size_t point = 0; point < replicates.size(); ++point) {
    const std::uint64_t number = common_random_numbers ? 0 : first_point + point;
    for (std::uint64_t replicate = 0; replicate < replicates[point]; ++replicate) {
      stage.runs.push_back({point, run_seed(study_seed, number, replicate)});
    }
  }
  stage.outputs = Matrix(stage.runs.size(), columns, std::nan(""));
  return stage;
}

}  // namespace winnow
