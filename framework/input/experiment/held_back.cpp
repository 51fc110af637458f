#include "input/experiment/held_back.hpp"

#include <fmt/format.h>

#include "input/text/options.hpp"

namespace winnow {

bool is_held_back(SeriesTime time, const Setting& fit_until, const Calendar& calendar) {
  if (!fit_until) return false;
  const auto limit = SeriesTime::parse(to_text(fit_until, "'fit_until'"));
  if (!limit)
    throw InputError(fit_until.where,
                     fmt::format("'fit_until' is '{}'. Write a time, or a date such as 2020-03-02.",
                                 fit_until.text));
  if (time.dated == limit->dated) return time.value > limit->value;
  const auto model_time = [&](SeriesTime one) {
    if (const auto number = one.dated ? calendar.other_form(one) : one) return number->value;
    throw InputError(fit_until.where,
                     "of 'fit_until' and the observations, only one has dates. Write it as they "
                     "are written, or add 'start_date:'.");
  };
  return model_time(time) > model_time(*limit);
}

Setting hold_back(ObservedData& observations, const Setting& fit_until, const Calendar& calendar,
                  Remarks& remarks) {
  Setting& targets = observations.targets;
  Setting later{.kind = Setting::map, .where = targets.where};
  if (!fit_until) return later;
  fit_until.mark_used();
  std::erase_if(targets.items, [&](const Setting& target) {
    const auto timed = TimedName::parse(target.key);
    const auto row = observations.row_times.find(target.key);
    const bool after =
        timed && is_held_back(row != observations.row_times.end() ? row->second : timed->time,
                              fit_until, calendar);
    if (after) later.items.push_back(target);
    return after;
  });
  later.mark_used();  // by `winnow project`
  if (targets.items.empty())
    throw InputError(fit_until.where, "no observation is as early as 'fit_until'. Make it later.");
  remarks.add("held back", {},
              later.items.empty()
                  ? "No observation is later than 'fit_until', so none is held back."
                  : fmt::format("The observations after {} ({} of them) are held back. 'winnow "
                                "project' scores the fit on them.",
                                fit_until.text, later.items.size()));
  return later;
}

}  // namespace winnow
