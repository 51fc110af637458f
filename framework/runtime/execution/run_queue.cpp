#include "runtime/execution/run_queue.hpp"

#include <algorithm>

namespace winnow {
namespace {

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

}  // namespace

RunQueue::RunQueue(Stage& stage, const OutputLayout& layout, std::size_t lanes, std::size_t most,
                   Finished finished, Legs* legs)
    : stage_(stage),
      layout_(layout),
      order_(pending_order(stage)),
      batch_(std::clamp<std::size_t>((order_.size() + lanes - 1) / lanes, 1, most)),
      finished_(std::move(finished)),
      legs_(legs) {}

RunQueue::Ticket RunQueue::take() {
  const std::size_t first = std::min(next_.fetch_add(batch_), order_.size());
  return std::span(order_).subspan(first, std::min(batch_, order_.size() - first));
}

Batch RunQueue::batch(Ticket ticket) const {
  Batch batch{Matrix(0, stage_.inputs.columns())};
  if (legs_ != nullptr) batch.legs = {.until = legs_->until};
  for (const std::size_t run : ticket) {
    if (batch.legs) batch.legs->states.push_back(legs_->states[run]);
    batch.inputs.add_row(stage_.inputs.row(stage_.runs[run].point));
    batch.seeds.push_back(stage_.runs[run].seed);
  }
  return batch;
}

void RunQueue::record(Ticket ticket, BatchResults results) {
  Reader::require(results.outputs.rows() == ticket.size() &&
                  results.outputs.columns() == layout_.declared());
  for (std::size_t i = 0; i < ticket.size(); ++i) {
    RunRecord& record = stage_.runs[ticket[i]];
    record.status = results.failures[i] ? RunStatus::failed : RunStatus::ok;
    record.message = results.failures[i].value_or("");
    record.seconds = results.seconds / static_cast<double>(ticket.size());
    record.extra =
        layout_.place(results.outputs.row(i), results.extras[i], stage_.outputs.row(ticket[i]));
    if (legs_ != nullptr)
      legs_->states[ticket[i]] = std::make_shared<const std::string>(std::move(results.states[i]));
  }
  finished_(ticket);
}

}  // namespace winnow
