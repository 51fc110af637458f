#include "benchmarks/speed/scaling.hpp"

#include <algorithm>

#include "benchmarks/measure.hpp"

namespace winnow::lab {
namespace {

ScalingProbe* active_probe = nullptr;

}  // namespace

ScalingProbe::ScalingProbe(const Workers& workers)
    : services_(*const_cast<winnow_host*>(workers.services())), original_(services_) {
  active_probe = this;
  services_.parallel_for = [](void* /*workers*/, std::size_t count,
                              void (*body)(void*, std::size_t),
                              void* data) { active_probe->loop(count, body, data); };
}

ScalingProbe::~ScalingProbe() { services_ = original_; }

void ScalingProbe::Level::add_loop(double total, const ByCores& longest) {
  in_loops += total;
  for (std::size_t k = 0; k < cores.size(); ++k)
    saved[k] += total - std::max(longest[k], total / cores[k]);
}

void ScalingProbe::loop(std::size_t count, void (*body)(void*, std::size_t), void* data) {
  double total = 0;
  ByCores longest{};
  for (std::size_t index = 0; index < count; ++index) {
    levels_.emplace_back();
    const double seconds = seconds_of([&] { body(data, index); });
    total += seconds;
    for (std::size_t k = 0; k < cores.size(); ++k)
      longest[k] = std::max(longest[k], seconds - levels_.back().saved[k]);
    levels_.pop_back();
  }
  levels_.back().add_loop(total, longest);
}

void ScalingProbe::add_runs(const std::deque<Stage>& stages) {
  for (const Stage& stage : stages) {
    double total = 0;
    ByCores longest{};
    for (const RunRecord& run : stage.runs) {
      total += run.seconds;
      longest.fill(std::max(longest[0], run.seconds));
    }
    levels_[0].add_loop(total, longest);
  }
}

}  // namespace winnow::lab
