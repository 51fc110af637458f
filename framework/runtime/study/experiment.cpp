#include "runtime/study/experiment.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "input/experiment/held_back.hpp"
#include "input/experiment/input_table.hpp"
#include "input/experiment/keys.hpp"
#include "input/experiment/read_inputs.hpp"
#include "input/experiment/read_targets.hpp"
#include "input/experiment/vector_inputs.hpp"
#include "input/text/dates.hpp"
#include "input/text/number.hpp"
#include "runtime/store/store.hpp"
#include "runtime/study/derived.hpp"
#include "runtime/study/emulated_outputs.hpp"
#include "runtime/study/external_runs.hpp"
#include "runtime/study/observation_checks.hpp"
#include "runtime/study/older_studies.hpp"
#include "runtime/study/reported_series.hpp"

namespace winnow {
namespace {

/// A fixed input is real if it was written so, as 2.0 is.
bool is_real(const InputRange& input, const Setting& given) {
  if (input.fixed()) return given.text.find_first_of(".eE") != std::string::npos;
  return input.levels() == 0 ||
         std::ranges::any_of(input.values, [](double value) { return value != std::round(value); });
}

/// Gives an adapter plugin the midpoint, the labels and the kind of each input.
void describe_inputs(const ExperimentFile& file, SetupContext& context) {
  std::vector<InputRange> declared = without_ranges(input_names(file["inputs"]));
  try {
    const InputSpace space = read_input_space(file["inputs"], {}, std::move(declared), {});
    const Matrix middle = space.inputs_at(Matrix(1, space.dimension(), 0.5));
    for (std::size_t k = 0; k < space.all().size(); ++k) {
      if (std::ranges::count(context.inputs, space.all()[k].name) == 0) continue;
      context.middle.push_back(middle(0, k));
      if (const InputRange& input = space.all()[k]; is_real(input, file["inputs"][input.name]))
        context.reals.push_back(input.name);
      context.labels.push_back(fmt::format("{}", fmt::join(space.all()[k].labels, "\n")));
    }
  } catch (const InputError&) {
    return;  // the simulator may declare the ranges; if not, this is refused later
  }
}

void read_plain_keys(const ExperimentFile& file, Problem& problem) {
  if (const Setting& seed = file["seed"]) problem.seed = to_integer(seed, "'seed'", non_negative);
  if (const Setting& start = file["start_date"]) {
    problem.calendar.start = parse_date(to_text(start, "'start_date'"));
    if (!problem.calendar.start)
      throw InputError(
          start.where,
          fmt::format("'start_date' is '{}'. Write the year first, as in 2020-03-02.", start.text));
  }
  if (const Setting& days = file["days_per_step"]) {
    const std::string text = to_text(days, "'days_per_step'");
    problem.calendar.days_per_step =
        text == "month" ? days_per_month
        : text == "year"
            ? 12 * days_per_month
            : to_number(days, "'days_per_step', unless it is month or year,", positive);
  }
  if (const Setting& rule = file["after_end"]) {
    const auto& choices = std::ranges::find(experiment_keys(), "after_end", &Key::name)->choices;
    problem.after_end = static_cast<AfterEnd>(
        std::ranges::find(choices, to_text(rule, "'after_end'", choices)) - choices.begin());
  }
}

/// Adds a table's headings to `seen`, spelled as the declared outputs that they match.
void add_headings(const Table& table, const std::vector<OutputColumn>& declared,
                  SeenOutputs& seen) {
  std::map<std::string, std::string> spellings;
  for (const OutputColumn& output : declared) {
    if (output.series.empty())
      spellings.emplace(folded_name(series_or_name(output.name)), series_or_name(output.name));
  }
  for (const std::string& heading : table.names()) {
    const std::string base = series_or_name(heading);
    if (const auto found = spellings.find(folded_name(base)); found != spellings.end())
      seen.add(found->second + heading.substr(base.size()));
  }
}

/// The reported and derived columns come last, and are none that a run may fill.
OutputIndex model_index(std::vector<OutputColumn> columns) {
  std::erase_if(columns, [](const OutputColumn& column) { return column.is_worked_out(); });
  return OutputIndex(std::move(columns));
}

/// The simulator's settings that a table of runs may repeat in a column: its numeric options, and
/// the entries of those that are maps.
std::map<std::string, std::string> constants_of(const PluginInstance& instance) {
  std::map<std::string, std::string> constants;
  for (const Option& option : instance.options().declared()) {
    if (instance.trait(WINNOW_TRAIT_OPERATIONAL + option.name) != 0) continue;
    if (option.value.numbers.size() == 1)
      constants[option.name] = number_text(option.value.numbers[0]);
    for (const Setting& item : instance.options().given(option.name).items) {
      if (!item.key.empty() && item.kind == Setting::scalar) constants[item.key] = item.text;
    }
  }
  return constants;
}

}  // namespace

OutputHistory OutputHistory::of(const std::filesystem::path& folder) {
  OutputHistory history;
  std::error_code ignored;
  if (is_directory(folder / returned_folder, ignored)) history.returned = folder / returned_folder;
  if (!exists(folder / "study.db", ignored)) return history;
  const Store store(folder, true);
  if (store.analysis() == 0) return history;
  const Json record = store.experiment();
  std::deque<Stage> stages = store.stages();
  history.partial = std::ranges::any_of(
      stages, [](const Stage& stage) { return stage.count(RunStatus::pending) > 0; });
  // Outside data is read afresh each time.
  std::erase_if(stages, [](const Stage& stage) {
    return stage.role == Role::data || stage.count(RunStatus::ok) == 0;
  });
  const Problem& stored = history.stored.emplace(Problem::from_json(record.at("problem")));
  history.fitted = store.has_fits();
  history.named_only = !stages.empty() && older_studies::keeps_only_named_times(record);
  history.seen.add(stages, stored.outputs);

  return history;
}

Experiment::Experiment(ExperimentFile experiment_file, const Workers& workers,
                       const OutputHistory& history)
    : spec_{std::move(experiment_file), {}},
      workers_(workers),
      catalog_(Catalog::standard(spec_.plugin_path())),
      named_only_(history.named_only) {
  const ExperimentFile& file = spec_.file;
  read_plain_keys(file, problem_);
  problem_.joint_series =
      file["joint_series"] ? to_flag(file["joint_series"], "'joint_series'") : !named_only_;
  if (const Setting& common = file["common_random_numbers"])
    common_random_numbers_ = to_flag(common, "'common_random_numbers'");
  if (const Setting& audit = file["audit"]) audits_ = to_flag(audit, "'audit'");
  take_inputs_from_table(spec_.file, remarks_);
  vectors_ = expand_vector_inputs(spec_.file);
  prior_tables_ = take_prior_tables(spec_.file, remarks_);
  observations_ = ObservedData::read(file, problem_.calendar, remarks_);
  held_back_ = hold_back(observations_, file["fit_until"], problem_.calendar, remarks_);
  WantedColumns wanted{input_names(file["inputs"])};
  wanted.outputs = named_outputs(file, observations_, wanted.inputs);
  std::vector<std::string> scatter = observations_.inputs();
  std::erase_if(scatter,
                [&](const std::string& name) { return std::erase(wanted.inputs, name) == 0; });
  std::vector<InputRange> inputs = load_simulator(wanted);

  const DataFiles data = DataFiles::read(file["data"]);
  const std::vector<RunSheet> sheets = data.sheets(file.folder, wanted, remarks_);
  std::vector<RunSheet> returned;
  if (!simulator_) {
    guess_columns(sheets, wanted, remarks_);
    for (const std::string& name : wanted.inputs)
      inputs.push_back(input_of_data(sheets, name, file["inputs"][name]));
    for (const std::string& name : wanted.outputs) declared_outputs_.push_back({name});
    if (!history.returned.empty())
      returned = DataFiles{{Setting::of(history.returned)}}.sheets({}, wanted, remarks_);
  }
  if (simulator_ && problem_.scenarios.empty())
    compare_with_constants(sheets, wanted, constants_of(simulator_->instance()), remarks_);
  remark_on_settings(sheets, wanted, remarks_);
  add_other_inputs(scatter, inputs);
  read_space(std::move(inputs));
  take_reported_series();
  lay_out_outputs(sheets, returned, history);
  add_derived(file["derived"], constants(), problem_, remarks_);
  problem_.targets = read_targets(observations_.targets, problem_.output_index(), problem_.space);
  doubt_timing(observations_, problem_, false, remarks_);
  may_be_longer_ = history.partial || (simulator_ && history.seen.times.empty());
  // Stored runs may be of a shorter version of the model, which only its study can find out.
  if (!simulator_ || !history.stored) require_observed_times();
  choose_emulated(problem_, file, history.fitted && history.stored ? &*history.stored : nullptr,
                  remarks_);
  const std::vector<std::size_t> required = model_columns(problem_, problem_.emulated);
  const RowLayout layout{problem_.space, problem_.outputs, required, problem_.calendar,
                         data.missing};
  data_ = read_rows(sheets, layout);
  returned_ = read_rows(returned, layout);
  remark_on_copies(data_, remarks_);
  remark_on_codes(data_, layout, remarks_);
  remark_on_codes(returned_, layout, remarks_);
}

std::vector<InputRange> Experiment::load_simulator(WantedColumns& wanted) {
  const ExperimentFile& file = spec_.file;
  spec_.context = {file.folder, wanted.inputs, wanted.outputs};
  for (const std::string& option : option_inputs(file)) std::erase(spec_.context.inputs, option);
  for (const std::string& input : spec_.context.inputs)
    spec_.context.vectors.push_back(vectors_.contains(input) ? vectors_[input] : "");
  describe_inputs(file, spec_.context);
  if (!file["simulator"]) {
    if (file["scenarios"]) {
      throw InputError(
          file["scenarios"].where,
          "scenarios are sets of a simulator's options. Add 'simulator:', or remove them.");
    }
    if (wanted.inputs.empty() && (!file["data"] || wanted.outputs.empty())) {
      throw InputError(file.where("simulator"),
                       "the experiment has no model. Add 'simulator: NAME' ('winnow plugins' lists "
                       "them), or 'data: FILE.csv' with its 'inputs:' or 'outputs:'.");
    }
    return {};
  }
  simulator_ = spec_.make(catalog_, workers_, true);
  if (file["scenarios"]) problem_.scenarios = names_of(simulator_->scenarios());
  account_for_simulator();
  std::vector<InputRange> inputs = simulator_->instance().inputs();
  for (const std::string& option : option_inputs(file)) {
    if (std::ranges::count(inputs, option, &InputRange::name) == 0)
      inputs.push_back(without_range(option));
  }
  declared_outputs_ = simulator_->outputs();
  // The simulator's `outputs` option may name a whole series, of which the experiment names times.
  const OutputIndex own(declared_outputs_);
  std::set<std::string> open_series;
  for (const OutputColumn& output : declared_outputs_) {
    if (output.series.empty() && simulator_->instance().options().given("outputs"))
      open_series.insert(series_or_name(output.name));
  }
  for (const std::string& prefix :
       problem_.scenarios.empty() ? std::vector<std::string>{""} : problem_.scenarios) {
    for (const std::string& name : wanted.outputs) {
      const std::string full = prefix.empty() ? name : fmt::format("{}.{}", prefix, name);
      if (TimedName::parse(full) && open_series.contains(series_or_name(full)) && !own.find(full))
        declared_outputs_.push_back({full});
    }
  }
  wanted = {names_of(inputs), names_of(declared_outputs_)};
  return inputs;
}

NamedNumbers Experiment::constants() const {
  NamedNumbers numbers;
  if (!simulator_ || !problem_.scenarios.empty()) return numbers;
  for (const auto& [name, text] : constants_of(simulator_->instance())) {
    if (const auto number = parse_number(text)) numbers[name] = *number;
  }
  return numbers;
}

void Experiment::take_reported_series() {
  require_reporting_inputs(observations_, problem_.space);
  problem_.reported = observations_.reported;
  const OutputIndex declared(problem_.reported.empty() ? std::vector<OutputColumn>()
                                                       : declared_outputs_);
  for (ReportedSeries& series : problem_.reported) {
    const Location& where = observations_.streams.at(series.name).where;
    if (declared.find(series.name) || !declared.series(series.name).empty())
      throw InputError(where, fmt::format("the model has an output '{}', which is also the name "
                                          "for what is reported of this series. Rename it.",
                                          series.name));
    const OutputColumn& output = declared_outputs_[declared.require(series.output, where)[0]];
    series.output = series.periods.empty() ? output.name : output.series_or_name();
  }
}

Remarks Experiment::account() const {
  Remarks all = remarks_;
  file().account_for_keys("this study", all);
  return all;
}

void Experiment::require_observed_times(bool runs_are_all_in) const {
  const bool may_be_longer = may_be_longer_ && !runs_are_all_in;
  const OutputIndex index(problem_.reported.empty() ? std::vector<OutputColumn>()
                                                    : problem_.outputs);
  for (std::size_t j = 0; j < problem_.targets.size(); ++j) {
    const OutputColumn& output = problem_.outputs[problem_.targets[j].column];
    const Location& where = observations_.targets.items[j].where;
    if (output.reported) {
      const std::string& source = problem_.reported_at(problem_.targets[j].column).output;
      const bool is_declared =
          std::ranges::count(declared_outputs_, source, &OutputColumn::series) > 0;
      if (!is_declared && !seen_.times.contains(source) && !seen_.plain.contains(source)) continue;
      const std::string fault = fault_of_reported(problem_, index, problem_.targets[j].column,
                                                  may_be_longer && !is_declared);
      if (!fault.empty()) throw InputError(where, fault);
    }
    const auto given = seen_.times.find(output.series);
    if (!output.listed || given == seen_.times.end()) continue;
    const auto& [dated, times] = given->second;
    const auto next = times.lower_bound(output.time - 1e-9 * std::abs(output.time));
    if (next == times.end() ? may_be_longer || problem_.after_end != AfterEnd::missing
                            : *next <= output.time + 1e-9 * std::abs(output.time))
      continue;
    throw InputError(
        where,
        fmt::format("no run has a value of '{}'. The runs give {} times of it, from {} to {}. {}",
                    output.name, times.size(), SeriesTime{*times.begin(), dated}.text(),
                    SeriesTime{*times.rbegin(), dated}.text(),
                    next == times.end()
                        ? "Remove the target, run the model for longer, or say by "
                          "'after_end:' what a series is once its run has ended."
                        : "Name one of those, and if they stand for dates, check "
                          "'start_date:' and 'days_per_step:'. For totals over other periods than "
                          "the model's steps, add 'aggregate: sum' under 'observations:'."));
  }
}

std::vector<OutputColumn> Experiment::columns_for(const SeenOutputs& seen,
                                                  Calendar& calendar) const {
  if (!calendar.start) calendar.start = seen.earliest_date(declared_outputs_);
  const auto is_dated = [](const Setting& target) {
    return TimedName::parse(target.key).value_or(TimedName()).time.dated;
  };
  if (!calendar.start && calendar.days_per_step == 1 &&
      std::ranges::any_of(observations_.targets.items, is_dated))
    calendar.start = seen.time_zero;
  std::vector<OutputColumn> columns =
      with_seen_times(declared_outputs_, seen, calendar, file().where("start_date"),
                      names_of(problem_.space.all()));
  // An output that only happens to have such a name stays with its run.
  std::erase_if(columns, [&](const OutputColumn& column) {
    return std::ranges::count(problem_.reported, column.series_or_name(), &ReportedSeries::name) >
               0 ||
           (column.unnamed && file()["derived"][column.series_or_name()]);
  });
  return with_reported_columns(std::move(columns), problem_.reported, calendar);
}

void Experiment::lay_out_outputs(const std::vector<RunSheet>& sheets,
                                 const std::vector<RunSheet>& returned,
                                 const OutputHistory& history) {
  if (named_only_) {
    problem_.outputs =
        with_reported_columns(declared_outputs_, problem_.reported, problem_.calendar);
    return;
  }
  seen_ = history.seen;
  for (const auto* tables : {&sheets, &returned}) {
    for (const RunSheet& sheet : *tables) add_headings(sheet.table, declared_outputs_, seen_);
  }
  problem_.outputs = columns_for(seen_, problem_.calendar);
  // The index has no calendar, so that a column matches only the kind of time that the model gives.
  if (simulator_) simulator_->fill_columns(model_index(problem_.outputs));
  std::vector<std::string> unshared = seen_.unshared;
  std::erase_if(unshared, [&](const std::string& series) {
    return std::ranges::none_of(declared_outputs_, [&](const OutputColumn& output) {
      return series_or_name(output.name) == series;
    });
  });
  if (unshared.empty()) return;
  remarks_.add("times", {},
               fmt::format("The runs give {} each at times of their own, so only the last step and "
                           "the times that the experiment names are used. Report at fixed times.",
                           listed(unshared)));
}

std::optional<OutputHistory> Experiment::outgrown_by(const std::deque<Stage>& stages) const {
  if (named_only_ || std::ranges::none_of(stages, &Stage::has_extras)) return std::nullopt;
  OutputHistory history{.seen = seen_, .partial = true};
  history.seen.add(stages, problem_.outputs);
  Calendar calendar = problem_.calendar;
  std::vector<std::string> grown = names_of(columns_for(history.seen, calendar));
  for (const auto& quantity : problem_.derived) grown.push_back(quantity.first);
  return grown != names_of(problem_.outputs) ? std::optional(history) : std::nullopt;
}

Options Experiment::options(const Setting& setting, const std::string& kind,
                            const std::string& default_name) const {
  Setting placed = setting;
  if (!setting) placed.where = file().where(kind);
  return {std::move(placed), kind, default_name, file().folder};
}

std::size_t Experiment::sets_within(std::size_t max_runs, const Options& method) const {
  if (max_runs == 0 || max_runs >= problem_.runs_per_set())
    return max_runs / problem_.runs_per_set();
  throw InputError(method.given("max_runs").where,
                   "'max_runs' is too few to run each scenario once. Raise it.");
}

PluginInstance Experiment::instantiate(int kind, Options options) const {
  const InstalledPlugin& installed = catalog_.find(kind, options.name(), options.where());
  return {installed, std::move(options), workers_, spec_.context};
}

}  // namespace winnow
