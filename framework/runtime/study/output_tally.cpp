#include "runtime/study/output_tally.hpp"

#include <cmath>
#include <unordered_map>

#include "input/text/series_time.hpp"

namespace winnow {
namespace {

/// What one run gave of one quantity.
struct GivenInRun {
  bool plain = false;
  std::size_t times = 0, loose_times = 0;
};

}  // namespace

OutputTally::OutputTally(const std::deque<Stage>& stages,
                         const std::vector<OutputColumn>& columns) {
  std::vector<GivenQuantity*> of_column;
  std::vector<bool> timed;
  for (const OutputColumn& column : columns) {
    of_column.push_back(&quantities[series_or_name(column.name)]);
    timed.push_back(TimedName::parse(column.name).has_value());
  }
  std::vector<bool> filled(columns.size());
  std::unordered_map<GivenQuantity*, GivenInRun> in_run;
  for (const Stage& stage : stages) {
    for (std::size_t i = 0; i < stage.runs.size(); ++i) {
      in_run.clear();
      for (std::size_t j = 0; j < columns.size(); ++j) {
        if (std::isnan(stage.outputs(i, j)) || columns[j].is_worked_out()) continue;
        filled[j] = true;
        timed[j] ? void(++in_run[of_column[j]].times) : void(in_run[of_column[j]].plain = true);
      }
      std::size_t names = 0;
      stage.runs[i].extra.each_output([&](const std::string& name, double /*value*/) {
        const std::string series = series_or_name(name);
        GivenQuantity& quantity = quantities[series];
        GivenInRun& given = in_run[&quantity];
        if (series == name) {
          given.plain = true;
          ++names;
          return;
        }
        ++given.times;
        ++given.loose_times;
        quantity.loose_times.insert(name);
      });
      most_loose_names = std::max(most_loose_names, names);
      for (const auto& [quantity, given] : in_run) {
        quantity->plain |= given.plain;
        quantity->series_without_plain |= !given.plain && given.times > 0;
        quantity->plain_beside_several_times |= given.plain && given.times > 1;
        quantity->most_loose_times = std::max(quantity->most_loose_times, given.loose_times);
      }
    }
  }
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (filled[j] && timed[j]) of_column[j]->in_columns.insert(columns[j].name);
    if (filled[j] && !timed[j]) of_column[j]->plain_has_column = true;
  }
  for (const auto& [name, quantity] : quantities)
    loose_names += quantity.plain && !quantity.plain_has_column ? 1 : 0;
}

}  // namespace winnow
