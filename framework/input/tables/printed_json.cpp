#include "input/tables/printed_json.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "input/tables/column_roles.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "input/text/text_file.hpp"

namespace winnow {
namespace {

bool is_leaf(const Setting& setting) {
  return setting.kind == Setting::scalar || setting.kind == Setting::absent;
}

/// R's JSON writes a single value as a list of one.
const Setting& unboxed(const Setting& setting) {
  return setting.kind == Setting::list && setting.items.size() == 1 ? unboxed(setting.items[0])
                                                                    : setting;
}

/// Removes boxes from around a list or a map, but leaves one around a single value.
const Setting& outer_unboxed(const Setting& setting) {
  return setting.kind == Setting::list && setting.items.size() == 1 &&
                 setting.items[0].kind == Setting::list
             ? outer_unboxed(setting.items[0])
             : setting;
}

bool holds_leaves(const Setting& setting) {
  return !setting.items.empty() && std::ranges::all_of(setting.items, [](const Setting& item) {
    return is_leaf(unboxed(item));
  });
}

bool holds_maps(const Setting& setting) {
  return !setting.items.empty() && std::ranges::all_of(setting.items, [](const Setting& item) {
    return item.kind == Setting::map;
  });
}

std::string dotted(const std::string& name, const std::string& key) {
  return fmt::format("{}{}{}", name, name.empty() ? "" : ".", trimmed(key));
}

/// Reads texts as all numbers or all dates. Nothing if one is neither.
std::optional<std::vector<SeriesTime>> times_from(std::vector<std::string> texts, bool of_dates) {
  // pandas writes a date as milliseconds since 1970. No model counts that many steps.
  constexpr double milliseconds_per_day = 864e5;
  constexpr double least_milliseconds = 1e11;
  constexpr double most_milliseconds = 1e13;
  std::vector<SeriesTime> times;
  bool in_milliseconds = true;
  for (std::string& text : texts) {
    if (of_dates && text.size() == 8 && text.find_first_not_of("0123456789") == std::string::npos)
      text.insert(6, "-").insert(4, "-");
    const auto number = text.find('_') == std::string::npos ? parse_number(text) : std::nullopt;
    if (!number || !std::isfinite(*number)) continue;
    times.push_back({*number + 0.0});
    in_milliseconds &= *number > least_milliseconds && *number < most_milliseconds &&
                       std::fmod(*number, milliseconds_per_day) == 0;
  }
  if (!times.empty()) {
    if (times.size() != texts.size()) return std::nullopt;
    for (SeriesTime& time : times) {
      if (in_milliseconds) time = {time.value / milliseconds_per_day, true};
    }
    return times;
  }
  std::vector<DateReadings> dates;
  DateOrder order;
  for (const std::string& text : texts) {
    order.add(dates.emplace_back(read_date(text)));
    if (!dates.back().is_date() || order.inconsistent()) return std::nullopt;
  }
  for (const DateReadings& date : dates) {
    const std::optional<double> days = order.resolve(date);
    if (!days) return std::nullopt;
    times.push_back({*days, true});
  }
  return times;
}

/// The times of the items of a series.
struct ItemTimes {
  std::vector<std::string> texts{};
  std::vector<std::size_t> order{};  ///< the items, earliest first
  const char* fault = nullptr;       ///< why they cannot be used
  bool readable = true;

  static ItemTimes numbered(std::size_t count) {
    ItemTimes times;
    for (std::size_t i = 0; i < count; ++i) {
      times.texts.push_back(std::to_string(i + 1));
      times.order.push_back(i);
    }
    return times;
  }

  static ItemTimes read(std::vector<std::string> written, bool of_dates) {
    const auto given = times_from(std::move(written), of_dates);
    if (!given) return {{}, {}, "are not all numbers, nor all dates such as 2020-03-02", false};
    const std::vector<SeriesTime>& values = *given;
    ItemTimes times = numbered(values.size());
    std::ranges::transform(values, times.texts.begin(), &SeriesTime::text);
    std::ranges::sort(times.order, {}, [&](std::size_t i) { return values[i].value; });
    const auto text_of = [&](std::size_t i) -> const std::string& { return times.texts[i]; };
    if (std::ranges::adjacent_find(times.order, {}, text_of) != times.order.end())
      times.fault = "have a repeat";
    return times;
  }

  static ItemTimes of_keys(const Setting& map) {
    // Most maps are told from a series by their first key.
    if (!parse_number(map.items[0].key) && !read_date(map.items[0].key).is_date())
      return {{}, {}, "are no times", false};
    std::vector<std::string> keys(map.items.size());
    std::ranges::transform(map.items, keys.begin(), &Setting::key);
    return read(std::move(keys), false);
  }
};

bool is_keyed_by_time(const Setting& setting) {
  return setting.kind == Setting::map && !setting.items.empty() &&
         ItemTimes::of_keys(setting).readable;
}

/// Whether it is a list of values, or a map from times to values.
bool is_flat_series(const Setting& setting) {
  return holds_leaves(setting) && (setting.kind == Setting::list || is_keyed_by_time(setting));
}

/// Turns records into a column for each of their keys. A map of records gives maps with its keys.
Setting columns_of_records(const Setting& records) {
  Setting blank{records.kind};
  for (const Setting& record : records.items) blank.items.push_back({Setting::absent, record.key});
  Setting columns{Setting::map};
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t row = 0; row < records.items.size(); ++row) {
    for (const Setting& cell : records.items[row].items) {
      const auto [place, fresh] = places.try_emplace(cell.key, places.size());
      if (fresh) columns.items.emplace_back(blank).key = cell.key;
      (columns.items[place->second].items[row] = cell).key = records.items[row].key;
    }
  }
  return columns;
}

/// Whether the records share their keys well enough to be the rows of a table.
bool are_rows(const Setting& records) {
  // Otherwise records that each have keys of their own would make a huge and empty table.
  constexpr std::size_t most_cells_per_value = 10;
  if (!holds_maps(records)) return false;
  std::unordered_set<std::string_view> keys;
  std::size_t values = 0;
  for (const Setting& record : records.items) {
    for (const Setting& cell : record.items) keys.insert(cell.key);
    values += record.items.size();
  }
  return keys.size() * records.items.size() <= most_cells_per_value * values;
}

/// Turns pandas' {index, columns, data} into a map of columns, or its {index, data} into a series.
std::optional<Setting> from_split_form(const Setting& map) {
  const Setting& index = map["index"];
  const Setting& headings = map["columns"];
  const Setting& data = map["data"];
  const std::size_t keys = 1 + (index ? 1 : 0) + (headings || map["name"] ? 1 : 0);
  const auto is_row = [&](const Setting& row) {
    return row.kind == Setting::list && row.items.size() == headings.items.size();
  };
  if (data.kind != Setting::list || (!index && !headings) ||
      std::ranges::count_if(map.items, &Setting::operator bool) != std::ptrdiff_t(keys) ||
      (index && (!holds_leaves(index) || index.items.size() != data.items.size())) ||
      !(headings ? holds_leaves(headings) && std::ranges::all_of(data.items, is_row)
                 : holds_leaves(data)))
    return std::nullopt;
  Setting rows = data;
  rows.kind = Setting::map;
  for (std::size_t row = 0; row < index.items.size(); ++row)
    rows.items[row].key = unboxed(index.items[row]).text;
  if (!is_keyed_by_time(rows)) rows.kind = Setting::list;
  if (!headings) return rows.kind == Setting::map ? std::optional(rows) : std::nullopt;
  for (Setting& row : rows.items) {
    for (std::size_t k = 0; k < row.items.size(); ++k)
      row.items[k].key = unboxed(headings.items[k]).text;
  }
  return columns_of_records(rows);
}

/// The items of a list that are numbers.
std::vector<double> numbers_of(const Setting& list) {
  std::vector<double> numbers;
  for (const Setting& item : list.items) {
    if (const auto number = parse_number(unboxed(item).text)) numbers.push_back(*number);
  }
  return numbers;
}

/// Whether a list holds dates, or counts evenly in the steps that models take, and not from 1 by 1.
bool looks_like_times(const Setting& list) {
  constexpr std::size_t fewest_items = 3;
  constexpr double week = 7;
  if (list.kind != Setting::list || list.items.size() < fewest_items) return false;
  if (!parse_number(list.items[0].text)) return read_date(list.items[0].text).is_date();
  const auto at = [&](std::size_t i) {
    return parse_number(list.items[i].text).value_or(std::nan(""));
  };
  const auto near = [](double a, double b) { return std::abs(a - b) < 1e-6; };
  const double step = at(1) - at(0);
  const bool usual =
      step == week || (step > 0.009 && step <= 1 && near(1 / step, std::round(1 / step)));
  for (std::size_t i = 2; usual && i < list.items.size(); ++i) {
    if (!near(at(i) - at(i - 1), step)) return false;
  }
  return usual && (at(0) != 1 || step != 1) &&
         near(at(0) / std::min(step, 1.0), std::round(at(0) / std::min(step, 1.0)));
}

/// A list under a name such as 'day', which may give the times of the series beside it.
struct TimeList {
  const Setting* source;
  std::string name;
  std::size_t rank;
  ItemTimes times;
  bool wanted;
  bool used = false;         ///< it gave a series its times
  bool has_company = false;  ///< a series stands beside it, whatever its length

  bool fits(const Setting& series) const {
    return series.kind == source->kind &&
           std::ranges::equal(series.items, source->items, [&](const auto& a, const auto& b) {
             return series.kind == Setting::list || a.key == b.key;
           });
  }
};

/// The lists of times that a series may use: the nearest first, and then the likeliest.
using TimeLists = std::vector<TimeList*>;

class JsonShapes {
 public:
  explicit JsonShapes(const std::vector<std::string>& wanted) : learning_(wanted.empty()) {
    for (const std::string& name : wanted) wanted_.insert(series_or_name(name));
    for (const std::string& name : wanted_) folded_.insert(folded_name(name));
  }

  void add(const Setting& given, const std::string& name, const TimeLists& around,
           bool in_rows = false) {
    const Setting& setting = outer_unboxed(given);
    if (is_leaf(setting)) return add_value(outputs.emplace_back(GivenOutput{name}), name, setting);
    if (setting.items.empty()) return;
    if (setting.kind == Setting::list) return add_list(setting, name, around, in_rows);
    if (const auto columns = from_split_form(setting)) {
      const bool lone = name.empty() && !setting["columns"];
      return add(*columns, lone ? setting["name"].text : name, around);
    }
    if (!name.empty() && is_flat_series(setting)) return add_series(setting, name, around);
    if (is_keyed_by_time(setting) && are_rows(setting) &&
        std::ranges::all_of(setting.items, holds_leaves) &&
        std::ranges::none_of(setting.items, is_keyed_by_time))
      return add_members(columns_of_records(setting), name, around, true);
    add_members(setting, name, around, in_rows);
  }

  std::vector<GivenOutput> outputs;

 private:
  bool is_wanted(const std::string& name, const std::string& key) const {
    // A wanted T, such as a temperature, does not mean the list t.
    if (name.size() == 1) return wanted_.contains(name);
    return folded_.contains(folded_name(name)) || wanted_.contains(key);
  }

  void add_list(const Setting& list, const std::string& name, const TimeLists& around,
                bool in_rows) {
    if (!holds_maps(list)) return add_series(list, name, around);
    const bool timed = std::ranges::any_of(list.items[0].items, [](const Setting& cell) {
      return time_heading_rank(cell.key).has_value() && is_leaf(unboxed(cell));
    });
    const bool several = list.items.size() > 1;
    if ((timed || in_rows || (several && name.empty())) && are_rows(list))
      return add_members(columns_of_records(list), name, around, true);
    if (!several) return add(list.items[0], name, around);
    const TimeList* beside = times_for(list, around);
    const ItemTimes times = beside != nullptr && beside->times.fault == nullptr
                                ? beside->times
                                : ItemTimes::numbered(list.items.size());
    for (const std::size_t i : times.order)
      add(list.items[i], fmt::format("{}[{}]", name, times.texts[i]), {});
  }

  std::vector<TimeList> time_lists_in(const Setting& map, const std::string& name) const {
    const bool all_single = std::ranges::none_of(map.items, [](const Setting& item) {
      return item.kind == Setting::list && outer_unboxed(item).items.size() > 1;
    });
    std::vector<TimeList> lists;
    for (const Setting& item : map.items) {
      const Setting& list = outer_unboxed(item);
      const auto rank = is_leaf(list) ? std::nullopt : time_heading_rank(item.key);
      if (!rank || !is_flat_series(list)) continue;
      // Beside longer lists, a list of one is a single number that R has boxed.
      if (list.items.size() == 1 && (!all_single || learning_)) continue;
      std::vector<std::string> texts;
      texts.reserve(list.items.size());
      for (const Setting& cell : list.items) texts.push_back(unboxed(cell).text);
      const std::string own = dotted(name, item.key);
      lists.push_back({&list, own, *rank,
                       ItemTimes::read(std::move(texts), folded_name(item.key) == "date"),
                       is_wanted(own, item.key)});
    }
    for (TimeList& list : lists) {
      for (const TimeList& other : lists) {
        if (&other != &list && starts_again(numbers_of(*list.source), numbers_of(*other.source)))
          list.times.fault = "start again as other times move on";
      }
    }
    // A list that cannot be times, and is wanted, is an output like any other.
    std::erase_if(lists, [&](const TimeList& list) {
      return list.times.fault != nullptr &&
             (list.wanted || learning_ || list.source->items.size() == 1);
    });
    std::ranges::stable_sort(lists, {}, &TimeList::rank);
    return lists;
  }

  void add_members(const Setting& map, const std::string& name, const TimeLists& around,
                   bool in_rows) {
    std::vector<TimeList> own = time_lists_in(map, name);
    TimeLists lists;
    for (TimeList& list : own) lists.push_back(&list);
    lists.insert(lists.end(), around.begin(), around.end());
    const auto suspect = std::ranges::find_if(map.items, [&](const Setting& item) {
      return lists.empty() && looks_like_times(item) &&
             !is_wanted(dotted(name, item.key), item.key);
    });
    for (const Setting& item : map.items) {
      if (std::ranges::count(own, &outer_unboxed(item), &TimeList::source) > 0) continue;
      add(item, dotted(name, item.key), lists, in_rows);
      if (suspect == map.items.end() || &item == &*suspect || item.kind != Setting::list ||
          item.items.size() != suspect->items.size() || !holds_leaves(item))
        continue;
      outputs.back().doubt = fmt::format(
          "The times of the model's series '{}' are taken to be 1, 2 and so on, though its list "
          "'{}' looks like times. If it holds them, call it 'time'. If not, add it to 'outputs:'.",
          item.key, suspect->key);
    }
    for (TimeList& list : own) {
      // One that gave no times is a series itself, at the times of one that did.
      TimeLists used;
      for (TimeList& other : own) {
        if (other.used && other.times.fault == nullptr && other.fits(*list.source))
          used.push_back(&other);
      }
      add_series(*list.source, list.name, used);
      if (list.used || (list.has_company && used.empty()))
        outputs.back().standing = GivenOutput::on_request;
    }
  }

  /// Returns the list that fits the series, if any. One with a fault comes last.
  static TimeList* times_for(const Setting& series, const TimeLists& lists) {
    TimeList* found = nullptr;
    for (TimeList* list : lists) {
      list->has_company |= series.items.size() > 1;
      if (list->fits(series) &&
          (found == nullptr || (found->times.fault != nullptr && list->times.fault == nullptr)))
        found = list;
    }
    if (found != nullptr) found->used = true;
    return found;
  }

  void add_series(const Setting& series, const std::string& name, const TimeLists& lists) {
    GivenOutput& output = outputs.emplace_back(GivenOutput{name});
    const std::size_t count = series.items.size();
    const bool keyed = series.kind == Setting::map;
    if (count == 1 && (!learning_ || !keyed)) add_value(output, name, series.items[0]);
    if (count == 1 && learning_ && !keyed) return;

    const TimeList* beside = times_for(series, lists);
    ItemTimes times = beside != nullptr ? beside->times
                      : keyed           ? ItemTimes::of_keys(series)
                                        : ItemTimes::numbered(count);
    const char* fault = times.fault;
    if (fault != nullptr) times = ItemTimes::numbered(count);
    for (const std::size_t i : times.order)
      add_value(output, fmt::format("{}[{}]", name, times.texts[i]), series.items[i]);

    const auto other_shape = [&](const Setting& item) {
      return unboxed(item).items.size() != unboxed(series.items[0]).items.size();
    };
    if (std::ranges::any_of(series.items, other_shape)) {
      output.standing = GivenOutput::not_numbers;
      output.doubt = fmt::format(
          "The items of the model's series '{}' differ in shape, so only those that the experiment "
          "names are kept. Give one number for each time.",
          name);
    }
    if (fault != nullptr) {
      output.standing = GivenOutput::mistimed;
      output.doubt = beside == nullptr
                         ? fmt::format("the times of '{}' {}. Give each time once.", name, fault)
                         : fmt::format(
                               "the times of '{}', in '{}', {}. Give each time once, or give "
                               "that list another name if it holds no times.",
                               name, beside->name, fault);
    } else if (beside == nullptr && !keyed && !lists.empty() && count > 1) {
      output.doubt = fmt::format(
          "The model's series '{0}' and its list '{1}' differ in length, so the times of '{0}' are "
          "taken to be 1, 2 and so on. Give them the same length, or rename '{1}' if it does not "
          "hold those times.",
          name, lists[0]->name);
    }
  }

  /// Adds a value, or the values of what is nested in a series.
  static void add_value(GivenOutput& output, const std::string& name, const Setting& given) {
    const Setting& setting = unboxed(given);
    for (std::size_t i = 0; i < setting.items.size(); ++i) {
      const Setting& item = setting.items[i];
      add_value(output,
                setting.kind == Setting::list ? fmt::format("{}[{}]", name, i + 1)
                                              : dotted(name, item.key),
                item);
    }
    if (!is_leaf(setting) || output.name.empty()) return;
    if (const auto value = printed_number(setting ? setting.text : "null"))
      return output.add(name, *value);
    output.standing = GivenOutput::not_numbers;
    if (output.doubt.empty())
      output.doubt = fmt::format(
          "The model's series '{}' holds text, which is taken for missing values. Give numbers, or "
          "null where there is none.",
          output.name);
  }

  bool learning_;  ///< no name is wanted, so all outputs are
  std::unordered_set<std::string> wanted_, folded_;
};

void add_by_path(const Setting& given, const std::string& name, std::vector<GivenOutput>& outputs) {
  const Setting& setting = unboxed(given);
  for (std::size_t i = 0; i < setting.items.size(); ++i) {
    const Setting& item = setting.items[i];
    add_by_path(
        item,
        setting.kind == Setting::list ? fmt::format("{}[{}]", name, i + 1) : dotted(name, item.key),
        outputs);
  }
  if (!is_leaf(setting) || name.empty()) return;
  if (const auto value = printed_number(setting ? setting.text : "null"))
    outputs.push_back({name, {name}, {*value}, GivenOutput::on_request});
}

}  // namespace

std::vector<GivenOutput> json_outputs(const Setting& tree, const std::vector<std::string>& wanted) {
  JsonShapes shapes(wanted);
  if (tree) shapes.add(tree, "", {});
  return std::move(shapes.outputs);
}

std::vector<GivenOutput> json_outputs_by_path(const Setting& tree) {
  std::vector<GivenOutput> outputs;
  add_by_path(tree, "", outputs);
  return outputs;
}

}  // namespace winnow
