#include "input/keys.hpp"

namespace winnow {

const std::vector<Key>& experiment_keys() {
  static const std::vector<Key> keys{
      {"simulator", "simulator", "the model; without one, you make the runs elsewhere"},
      {"seed", "integer", "decides every random number; 1 by default"},
      {"inputs", "inputs",
       "each input's range or fixed value; optional where the model declares them"},
      {"constraints", "texts", "conditions that the inputs must meet, such as a + b <= 1"},
      {"targets", "targets", "the observations to match, or a CSV file of them"},
      {"outputs", "texts", "what to emulate beside the targets; with neither, all but time series"},
      {"outcome", "text", "the condition of outcome sampling, such as peak > 5000"},
      {"scenarios", "scenarios", "named sets of the simulator's options, run with the same seeds"},
      {"data", "texts",
       "tables of runs, a row each: files, folders or patterns such as runs/*.csv"},
      {"design", "design", "chooses the first points"},
      {"emulator", "emulator", "replaces the method's own"},
      {"acquisition", "acquisition", "replaces the method's way of choosing later points"},
      {"method", "method", "the question to answer"},
      {"plugin_path", "texts", "folders with your own plugins"},
      {"common_random_numbers", "flag", "gives the same seeds to the replicates of every point"},
      {"isolate", "isolate", "makes runs in worker processes, so that a crash fails only its run"}};
  return keys;
}

const std::vector<Key>& input_keys() {
  static const std::vector<Key> keys{
      {"range", "range", "[low, high], or one number to fix it"},
      {"scale", "text", "on which it is explored", {"linear", "log"}},
      {"type", "text", "what values it takes", {"real", "integer", "switch"}},
      {"values", "texts", "a short list of numbers that it takes, in place of a range"},
      {"prior", "prior", "a distribution's name, or a map of its name and numbers"},
      {"unit", "text", "for tables and figures"},
      {"meaning", "text", "for the report"}};
  return keys;
}

const std::vector<Key>& target_keys() {
  static const std::vector<Key> keys{
      {"value", "number", "the observation"},
      {"sd", "number", "its standard deviation, or that of a bound"},
      {"lower", "number", "the start of a 95% interval; alone, a bound"},
      {"upper", "number", "its end; alone, a bound"},
      {"min", "number", "the same as lower"},
      {"max", "number", "the same as upper"},
      {"discrepancy_sd", "number", "how far the best model may be from reality, as an sd"},
      {"discrepancy_relative", "number", "the same, as a share of the value"}};
  return keys;
}

}  // namespace winnow
