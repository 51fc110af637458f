#include "input/experiment/keys.hpp"

#include <set>

#include "core/reporting.hpp"
#include "core/target.hpp"

namespace winnow {

const std::vector<Key>& experiment_keys() {
  static const std::vector<Key> keys{
      {"simulator", "simulator", "the model; without one, you make the runs elsewhere"},
      {"seed", "integer", "decides every random number; 1 by default"},
      {"inputs", "inputs",
       "each input's range or fixed value, or a table of them; optional where the model declares "
       "them"},
      {"constraints", "texts", "conditions that the inputs must meet, such as a + b <= 1"},
      {"prior_correlations", "correlations",
       "correlations between normal or log-normal priors, as a list of [input, input, "
       "correlation]"},
      {"derived", "formulas",
       "quantities that are worked out from inputs and outputs, such as r0: beta / gamma"},
      {"targets", "targets", "the observations to match, or a CSV file of them"},
      {"observations", "observations", "a table of observed series, or a map of its file and keys"},
      // The form is "anything" because some YAML readers parse a date as a date, not as text.
      {"fit_until", "anything",
       "a date or time; later observations are held back, and winnow project scores the fit on "
       "them"},
      {"start_date", "anything",
       "the date of the model's time 0; by default the earliest date that it gives"},
      {"days_per_step", "text",
       "days in one unit of the model's time, such as 7, or month or year; 1 by default"},
      {"after_end",
       "text",
       "the value of a series after its run has ended; missing by default",
       {"missing", "last", "zero"}},
      {"outputs", "texts",
       "outputs to emulate besides the targets; with neither, every output but time series"},
      {"joint_series", "flag", "emulates a series of 10 times or more as a whole; true by default"},
      {"outcome", "text", "the condition of outcome sampling, such as peak > 5000"},
      {"scenarios", "scenarios", "named sets of the simulator's options, run with the same seeds"},
      {"data", "data", "tables of runs: files, folders or patterns such as runs/*.csv, or a map"},
      {"design", "design", "chooses the first points"},
      {"emulator", "emulator", "replaces the method's default emulator"},
      {"acquisition", "acquisition", "replaces the method's way of choosing later points"},
      {"density", "densities",
       "the models of the likelihood that the method posterior weighs; by default all that are "
       "bundled"},
      {"method", "method", "the question to answer"},
      {"plugin_path", "texts", "folders with your own plugins"},
      {"common_random_numbers", "flag", "gives the same seeds to the replicates of every point"},
      {"audit", "flag",
       "makes a few more runs to test the model's seeds, and that stored runs and those of data "
       "agree with it; true by default"},
      {"isolate", "isolate", "makes runs in worker processes, so that a crash fails only its run"}};
  return keys;
}

const std::vector<Key>& input_keys() {
  static const std::vector<Key> keys{
      {"range", "range", "[low, high], or one number to fix it"},
      {"scale", "text", "the scale on which it is explored", {"linear", "log"}},
      {"type", "text", "what values it takes", {"real", "integer", "switch"}},
      {"values", "texts", "a short list of numbers or words that it takes, in place of a range"},
      {"prior", "prior",
       "a distribution's name, or a map of its name and numbers, which may be other inputs"},
      {"size", "integer", "makes it a vector of this many elements"},
      {"for", "texts", "makes it a vector with an element for each of these groups"},
      {"calibrate", "flag", "false to keep its prior, whatever the data"},
      {"unit", "text", "its unit, for tables and figures"},
      {"meaning", "text", "a description, for the report"}};
  return keys;
}

const std::vector<Key>& target_keys() {
  static const std::vector<std::string> likelihoods = [] {
    std::vector<std::string> names(error_model_names.begin(), error_model_names.end());
    names.emplace_back("multinomial");
    return names;
  }();
  static const std::vector<Key> keys{
      {"value", "number", "the observation"},
      {"likelihood", "text", "how it scatters around what a run gives", likelihoods},
      {"sd", "text",
       "its standard deviation, or that of a bound, or a Student's scale; or the name of an input"},
      {"sdlog", "text", "for log_normal, the sd of its logarithm; or the name of an input"},
      {"dispersion", "text",
       "for negative_binomial, k in a variance of m + m²/k, and for beta_binomial, α + β; or the "
       "name of an input"},
      {"trials", "text",
       "for binomial and beta_binomial, how many the value is out of; or the name of a column"},
      {"df", "number", "for student, its degrees of freedom; 4 by default"},
      {"censored",
       "text",
       "the observation is known only to lie on this side of the value",
       {"<", "<=", ">", ">="}},
      {"lower", "number", "the start of a 95% interval; alone, a lower bound"},
      {"upper", "number", "the end of a 95% interval; alone, an upper bound"},
      {"min", "number", "the same as lower"},
      {"max", "number", "the same as upper"},
      {"discrepancy_sd", "number", "how far the best model may be from reality, as an sd"},
      {"discrepancy_relative", "number", "that sd as a share of the value"}};
  return keys;
}

const std::vector<Key>& data_keys() {
  static const std::vector<Key> keys{
      {"files", "texts", "files, folders or patterns"},
      {"join", "text", "the column that ties files of inputs to files of outputs"},
      {"missing", "texts", "codes that stand for no value in an output, such as -1"},
      {"where", "text", "keeps the rows that meet a condition, such as version == \"wolves\""}};
  return keys;
}

namespace {

const std::vector<Key>& reporting_keys() {
  static const std::vector<Key> keys{
      {"output", "text", "the model's series that is observed, if it is named otherwise"},
      {"aggregate",
       "text",
       "whether a row is the sum or the mean of the model's steps over its period, or the value at "
       "its time",
       {aggregate_names.begin(), aggregate_names.end()}},
      {"period", "number",
       "the length of a row's period, in days if it has a date; by default the gap between rows"},
      {"period_ends", "flag", "a row's date is the last day of its period, and not the first"},
      {"cumulative", "flag", "the column is a running total, and its increments are fitted"},
      {"cumulative_output", "flag",
       "the model's series is a running total, and its increments count"},
      {"share", "text", "the share of the output that is reported; or the name of an input"},
      {"delay", "delay",
       "from the output to its report: a map of name, mean and sd, a list of weights by step, or a "
       "number"},
      {"weekday", "texts",
       "true to estimate a factor for each day of the week, or seven factors from Monday on"},
      {"repeats", "text", "what several rows of one time are", {"independent", "sum"}}};
  return keys;
}

}  // namespace

const std::vector<Key>& series_keys() {
  static const std::vector<Key> keys = [] {
    std::vector<Key> all = reporting_keys();
    all.insert(all.end(), target_keys().begin(), target_keys().end());
    return all;
  }();
  return keys;
}

const std::vector<Key>& observation_keys() {
  static const std::vector<Key> keys = [] {
    std::vector<Key> all{
        {"file", "text", "a time or date column, and a column per series; or the long form"},
        {"columns", "texts", "the series to use; by default all"},
        {"missing", "texts", "codes that stand for no value, such as -1"},
        {"where", "text", "keeps the rows that meet a condition"},
        {"time", "text", "the column of times, if another would be taken"},
        {"weeks", "text", "how weeks are numbered; iso by default", {"iso", "mmwr"}},
        {"by", "texts", "columns that tell groups apart; each group is a series of its own"},
        {"count", "text",
         "the table has a row for each case, and they are counted by this column of dates"},
        {"name", "text",
         "the series of a table of cases, or of one whose times run across its columns"},
        {"series", "series", "the keys below, set separately for each series"}};
    const std::set<std::string> of_one_row{"value", "lower", "upper", "min", "max", "censored"};
    for (const Key& key : series_keys()) {
      if (!of_one_row.contains(key.name)) all.push_back(key);
    }
    return all;
  }();
  return keys;
}

}  // namespace winnow
