#include "runtime/simulator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <limits>
#include <optional>

#include "input/number.hpp"
#include "runtime/seeds.hpp"

namespace winnow {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t longest_message = 2000;

/// The first replicate of every point comes first, so that a slow point's runs are spread out and
/// do not all remain for the end.
std::vector<std::size_t> pending_order(const Stage& stage) {
  std::vector<std::pair<std::size_t, std::size_t>> ranked;
  std::size_t replicate = 0;
  for (std::size_t i = 0; i < stage.runs.size(); ++i) {
    replicate = i > 0 && stage.runs[i].point == stage.runs[i - 1].point ? replicate + 1 : 0;
    if (stage.runs[i].status == RunStatus::pending) ranked.emplace_back(replicate, i);
  }
  std::ranges::sort(ranked);
  std::vector<std::size_t> order;
  order.reserve(ranked.size());
  for (const auto& entry : ranked) order.push_back(entry.second);
  return order;
}

/// What one scenario gave for a batch.
struct Answers {
  Matrix outputs;
  std::vector<std::optional<std::string>> failures;
  double seconds = 0;
};

Answers call_simulator(const Instance& instance, const Matrix& inputs,
                       const std::vector<std::uint64_t>& seeds) {
  const std::vector<OutputColumn>& columns = instance.outputs();
  Answers answers{Matrix(seeds.size(), columns.size(), not_a_number), {seeds.size(), std::nullopt}};
  const auto fail = [](void* context, std::size_t run, const char* message) {
    auto& list = static_cast<Answers*>(context)->failures;
    if (run < list.size()) list[run] = message != nullptr ? message : "";
  };
  const winnow_batch batch{sizeof batch,           seeds.size(),  inputs.columns(),
                           columns.size(),         inputs.data(), seeds.data(),
                           answers.outputs.data(), &answers,      fail};
  std::string message;
  const winnow_sink error = sink_into(message);

  const auto start = std::chrono::steady_clock::now();
  const winnow_status status =
      instance.functions<winnow_simulator>().run(instance.self(), &batch, &error);
  answers.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  if (status == WINNOW_CANCELLED) throw Cancelled();

  for (std::size_t i = 0; i < seeds.size(); ++i) {
    std::optional<std::string>& failure = answers.failures[i];
    if (status != WINNOW_OK && !failure) failure = message;
    for (std::size_t j = 0; j < columns.size() && !failure; ++j) {
      if (columns[j].series.empty() && !std::isfinite(answers.outputs(i, j))) {
        failure =
            fmt::format("output '{}' is {}", columns[j].name, number_text(answers.outputs(i, j)));
      }
    }
  }
  return answers;
}

}  // namespace

Simulator::Simulator(std::vector<Scenario> scenarios, const Workers& workers)
    : scenarios_(std::move(scenarios)),
      outputs_(outputs_of(scenarios_)),
      serial_(std::ranges::any_of(
          scenarios_,
          [](const Scenario& one) { return one.instance.trait(WINNOW_TRAIT_SERIAL) != 0; })),
      workers_(workers) {}

double Simulator::least_trait(const char* name) const {
  double least = instance().trait(name);
  for (const Scenario& scenario : scenarios_)
    least = std::min(least, scenario.instance.trait(name));
  return least;
}

void Simulator::run(Stage& stage,
                    const std::function<void(std::span<const std::size_t>)>& finished) {
  const std::vector<std::size_t> order = pending_order(stage);
  if (order.empty()) return;
  for (const Scenario& scenario : scenarios_) {
    const auto prepare = scenario.instance.functions<winnow_simulator>().prepare;
    if (prepared_ || prepare == nullptr) continue;
    scenario.instance.call(
        [&](const auto* error) { return prepare(scenario.instance.self(), error); });
  }
  prepared_ = true;

  const std::size_t lanes = serial_ ? 1 : workers_.threads();
  const auto most = static_cast<std::size_t>(std::clamp(least_trait(WINNOW_TRAIT_BATCH), 1., 1e9));
  const std::size_t batch = std::min(most, (order.size() + lanes - 1) / lanes);
  const Host host = workers_.host();
  // Each lane takes the next run when it is free, however much the runs differ in length.
  std::atomic<std::size_t> next = 0;
  host.parallel_for(lanes, [&](std::size_t /*lane*/) {
    try {
      for (std::size_t first = 0; (first = next.fetch_add(batch)) < order.size();) {
        host.throw_if_cancelled();
        const auto runs = std::span(order).subspan(first, std::min(batch, order.size() - first));
        run_batch(stage, runs);
        if (finished) finished(runs);
        workers_.progress().advance(runs.size());
      }
    } catch (...) {
      next = order.size();
      throw;
    }
  });
}

void Simulator::run_batch(Stage& stage, std::span<const std::size_t> runs) const {
  Matrix inputs(0, stage.inputs.columns());
  std::vector<std::uint64_t> seeds;
  for (const std::size_t run : runs) {
    inputs.add_row(stage.inputs.row(stage.runs[run].point));
    seeds.push_back(stage.runs[run].seed);
  }
  std::vector<Answers> answers(scenarios_.size());
  const Host host = workers_.host();
  (serial_ ? Host() : host).parallel_for(answers.size(), [&](std::size_t k) {
    answers[k] = call_simulator(scenarios_[k].instance, inputs, seeds);
  });

  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto failed = std::ranges::find_if(
        answers, [&](const Answers& one) { return one.failures[i].has_value(); });
    // The interrupt itself may be what broke the run; it is made again on resuming.
    if (failed != answers.end()) host.throw_if_cancelled();
    RunRecord& record = stage.runs[runs[i]];
    record.status = failed != answers.end() ? RunStatus::failed : RunStatus::ok;
    record.seconds = 0;
    auto place = stage.outputs.row(runs[i]).begin();
    for (const Answers& one : answers) {
      record.seconds += one.seconds / static_cast<double>(runs.size());
      if (failed == answers.end()) place = std::ranges::copy(one.outputs.row(i), place).out;
    }
    if (failed == answers.end()) continue;
    const std::string& scenario = scenarios_[failed - answers.begin()].name;
    record.message = (scenario.empty() ? "" : scenario + ": ") +
                     failed->failures[i].value_or("").substr(0, longest_message);
  }
}

Stage plan_runs(Matrix inputs, std::span<const std::uint64_t> replicates, std::size_t columns,
                std::uint64_t study_seed, std::uint64_t first_point, bool common_random_numbers) {
  Stage stage;
  stage.inputs = std::move(inputs);
  for (std::size_t point = 0; point < replicates.size(); ++point) {
    const std::uint64_t number = common_random_numbers ? 0 : first_point + point;
    for (std::uint64_t replicate = 0; replicate < replicates[point]; ++replicate) {
      stage.runs.push_back({point, run_seed(study_seed, number, replicate)});
    }
  }
  stage.outputs = Matrix(stage.runs.size(), columns, not_a_number);
  return stage;
}

}  // namespace winnow
