// Any program as a simulator. docs/own-model.md describes the ways in and out.
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <unordered_set>
#include <winnow/adapter.hpp>
#include <winnow/unused.hpp>

#include "invocation.hpp"
#include "run_settings.hpp"
#include "staying_worker.hpp"
#include "unused_settings.hpp"

namespace command {
namespace {

std::string csv_field(const std::string& text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

constexpr long usual_batch = 100;

class Command : public winnow::Adapter {
 public:
  using Adapter::Adapter;

  void declare() {
    operational({"batch", "cores", "resumes", "vectorised", "decimal_point"});
    if (!version_.empty()) operational({"run"});
    trait(WINNOW_TRAIT_CORES, static_cast<double>(cores_));
    trait(WINNOW_TRAIT_VARIES "constants");
    if (!in_experiment()) return;
    for (const std::string& name : settings_.varied_constants()) constants_.try_emplace(name);
    invocation_.settle(setup().folder);
    if ((resumes_ || vectorised_) && !invocation_.stays()) {
      throw winnow::BadOption(std::string(resumes_ ? "'resumes'" : "'vectorised'") +
                              " is for a worker, which has {requests} and {replies}.");
    }
    if (resumes_) trait(WINNOW_TRAIT_RESUMES);
    if (std::ranges::count(input_names, seed_name_) > 0) seed_name_ = "run_seed";
    if (!invocation_.stays()) check_placeholders();
    for (const std::string& note :
         unused_settings(invocation_, constants_, separate_inputs(), seed_name_))
      trait(note.c_str(), winnow::may_change_answer);
    constants_["folder"] = setup().folder;
    if (output_names.empty() && !input_names.empty()) learn_outputs();
    declare_names();
    find_echoes();
    if (takes_several())
      trait(WINNOW_TRAIT_BATCH, static_cast<double>(batch_));
    else if (batch_ != usual_batch)
      trait(winnow::unused_note("the option 'batch'",
                                "'batch' has no effect, since the program takes no {inputs.csv}.")
                .c_str(),
            winnow::harmless);
    trait(WINNOW_TRAIT_FINGERPRINT, static_cast<double>(invocation_.fingerprint >> 12U));
  }

  void prepare() const { invocation_.require_program(); }

  void run_batch(std::span<winnow::Run> runs) const {
    // The size of a batch is only advice to the host, and such a program gives one run's outputs.
    // A constant is one word of the command, so runs that differ in one cannot start together.
    if (runs.size() > 1 &&
        (!takes_several() || (!vectorised_ && !settings_.varied_constants().empty()))) {
      for (winnow::Run& run : runs) run_batch({&run, 1});
      return;
    }
    std::string problem;
    for (long attempt = 0; attempt <= (runs.size() > 1 ? 0 : retries); ++attempt) {
      try {
        if (vectorised_ && runs.size() > 1) return ask_worker_for_all(runs);
        return store(results_of(runs), runs);
      } catch (const Failure& failure) {
        problem = failure.what();
      }
    }
    // A worker that is given the folder may have made it its own, as those of the packages do.
    const bool may_be_there = invocation_.stays() && invocation_.placeholders.contains("folder");
    if (runs.size() == 1)
      return runs[0].fail(
          problem +
          (may_be_there ? "" : Invocation::misplaced_file(problem, constants_.at("folder"))));
    // Halving finds the runs at fault, so which ones fail does not depend on how they were batched.
    run_batch(runs.first(runs.size() / 2));
    run_batch(runs.subspan(runs.size() / 2));
  }

 private:
  bool takes_several() const {
    return invocation_.stays() ? vectorised_ : invocation_.takes_batches();
  }

  void store(const Columns& columns, std::span<winnow::Run> runs) const {
    const std::size_t named = runs[0].leg().is_whole() ? output_names.size() : 0;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const auto& [name, values] = columns[j];
      if (j >= named && echoes_.contains(without_time(name))) continue;
      for (std::size_t i = 0; i < runs.size(); ++i) {
        if (j < named) {
          runs[i][Output{j}] = values[i];
        } else if (!std::isnan(values[i])) {
          runs[i].add_output(name, values[i]);
        }
      }
    }
  }

  Values read_constants() const {
    const std::string& text = constants_text_;
    const auto given = nlohmann::ordered_json::parse(text);
    if (!given.is_object()) throw winnow::BadOption("write 'constants' as {name: value, ...}.");
    Values values;
    for (const auto& [name, value] : given.items()) {
      values[name] = value.is_string() ? value.get<std::string>() : value.dump();
      if (!value.is_number_float()) continue;
      // 1.10 stays as it was typed, and 1e6 becomes what a program can read as a whole number.
      const std::string key = nlohmann::json(name).dump() + ":";
      const std::size_t start = text.find(key) + key.size();
      const std::string typed = text.substr(start, text.find_first_of(",}", start) - start);
      const double number = value;
      if (nlohmann::json::parse(typed, nullptr, false) == number) values[name] = typed;
      if (typed.find('e') != std::string::npos && number == std::round(number))
        values[name] = number_text(number);
    }
    return values;
  }

  /// The inputs that need a placeholder of their own: no constant, and no part of a vector that
  /// has one as a whole.
  std::vector<std::string> separate_inputs() const {
    std::vector<std::string> names;
    for (const std::size_t k : settings_.inputs()) {
      if (input_vectors[k].empty() || !invocation_.placeholders.contains(input_vectors[k]))
        names.push_back(input_names[k]);
    }
    return names;
  }

  void check_placeholders() const {
    const auto used = [&](const std::string& name) {
      return invocation_.placeholders.contains(name);
    };
    if (invocation_.takes_batches()) {
      const auto single = std::ranges::find_if(input_names, used);
      if (single == input_names.end()) return;
      throw winnow::BadOption("with {inputs.csv} the program gets many runs at once, so {" +
                              *single + "} has no single value. Read it from the table.");
    }
    const std::vector<std::string> separate = separate_inputs();
    const auto unused = std::ranges::find_if_not(separate, used);
    if (unused == separate.end()) return;
    for (const std::string& name : invocation_.placeholders) {
      const bool word = !name.empty() && std::ranges::all_of(name, [](unsigned char c) {
        return std::isalnum(c) != 0 || c == '_';
      });
      if (word && name != seed_name_ && name != "parameters" && name != "folder" &&
          !constants_.contains(name) && std::ranges::count(input_names, name) == 0 &&
          std::ranges::count(input_vectors, name) == 0)
        throw winnow::BadOption(std::string("{")
                                    .append(name)
                                    .append("} names no input, and ")
                                    .append(unreached_input(*unused)));
    }
  }

  /// A program may print what it was given, or a worker its whole request. Those are no outputs.
  void find_echoes() {
    echoes_ = {"seed", seed_name_};
    for (const auto* names : {&input_names, &input_vectors}) {
      for (const std::string& name : *names) echoes_.insert({name, "inputs." + name});
    }
    for (const auto& constant : constants_)
      echoes_.insert({constant.first, "constants." + constant.first});
    for (const std::string& name : output_names) echoes_.erase(without_time(name));
  }

  /// When the experiment names no output, one run shows which there are.
  void learn_outputs() {
    const winnow_value& middle = *setup().experiment_middle;
    if (middle.count != input_names.size()) return;  // the host will say what is wrong with them
    invocation_.require_program();
    host().log(
        "Running the program once to learn its outputs. List them under 'outputs:' to save that "
        "run.");
    winnow::Run trial(middle.numbers, 1, nullptr);
    for (const auto& [name, values] : results_of({&trial, 1})) {
      if (std::ranges::count(input_names, name) == 0 && name != seed_name_ &&
          !name.starts_with(winnow::unused_mark))
        output_names.push_back(name);
    }
    if (output_names.empty())
      throw winnow::BadOption("the program gave no outputs. Have it print 'name=value' lines.");
  }

  std::string inputs_table(std::span<const winnow::Run> runs) const {
    std::string table;
    for (const std::size_t k : settings_.inputs()) table += csv_field(input_names[k]) + ",";
    table += seed_name_ + "\n";
    for (const winnow::Run& run : runs) {
      for (const std::size_t k : settings_.inputs())
        table += csv_field(settings_.text(run, k)) + ",";
      table += std::to_string(run.seed()) + "\n";
    }
    return table;
  }

  Columns results_of(std::span<winnow::Run> runs) const {
    return invocation_.stays() ? outputs_in(ask_worker(settings_.request(runs[0]), runs), runs[0])
                               : start(runs);
  }

  const Guardian& guardian() const {
    std::call_once(guarded_, [&] { guardian_.emplace(); });
    return *guardian_;
  }

  Launch launch_in(const Scratch& scratch, const Values& values) const {
    Launch what{{}, scratch.path(), cores_};
    for (const std::string& word : invocation_.words) what.words.push_back(fill(word, values));
    return what;
  }

  std::unique_ptr<StayingWorker> start_worker() const {
    auto scratch = std::make_unique<Scratch>(guardian());
    Values values = constants_;
    for (const char* name : {StayingWorker::requests_file, StayingWorker::replies_file})
      values[name] = scratch->path() / name;
    const Launch what = launch_in(*scratch, values);
    return std::make_unique<StayingWorker>(std::move(scratch), what, guardian());
  }

  /// Returns the reply to a request for these runs. A failure's message is made short.
  WorkerReply ask_worker(const std::string& request, std::span<const winnow::Run> runs) const {
    for (;;) {
      std::unique_ptr<StayingWorker> worker = idle_.take();
      if (!worker) worker = start_worker();
      std::optional<WorkerReply> reply = worker->ask(
          request + "\n", runs[0].seed(), timeout_ * static_cast<double>(runs.size()), host());
      if (!reply) continue;
      if (reply->failure) reply->failure = end_of(*reply->failure, worker->folder());
      idle_.give_back(std::move(worker));
      return std::move(*reply);
    }
  }

  /// A run that fails among the others is made again alone, as are all if the worker declines.
  void ask_worker_for_all(std::span<winnow::Run> runs) const {
    std::string request = R"({"seed":)" + std::to_string(runs[0].seed()) + R"(,"runs":[)";
    for (const winnow::Run& run : runs) request.append(settings_.request(run)).append(",");
    request.back() = ']';
    const WorkerReply all = ask_worker(request + "}", runs);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      try {
        if (all.replies.size() != runs.size()) throw Failure("it declined");
        store(outputs_in(WorkerReply(all.replies[i]), runs[i]), runs.subspan(i, 1));
      } catch (const Failure&) {
        run_batch(runs.subspan(i, 1));
      }
    }
  }

  Columns outputs_in(WorkerReply reply, winnow::Run& run) const {
    for (const auto& [name, values] : reply.notes) run.add_output(name, values[0]);
    if (reply.failure) throw Failure(*reply.failure);
    run.leg().saved = std::move(reply.state);
    try {
      // A part of a run has only some of the outputs, and may have none.
      if (!run.leg().is_whole()) return reply.has_outputs() ? reply.outputs({}, host()) : Columns();
      return reply.outputs(output_names, host());
    } catch (const std::runtime_error& problem) {
      std::string message = std::string("the model ended well, but ") + problem.what();
      // The worker may have said why it left that output out.
      for (const auto& note : reply.notes)
        message.append(" ").append(note.first, note.first.find('\n') + 1);
      throw Failure(message);
    }
  }

  Columns start(std::span<const winnow::Run> runs) const {
    const Scratch scratch(guardian());
    Values values = constants_;
    for (const char* name : {Invocation::inputs_file, Invocation::outputs_file})
      values[name] = scratch.path() / name;
    values[seed_name_] = std::to_string(runs[0].seed());
    if (!invocation_.filled_name.empty())
      values["parameters"] = scratch.path() / invocation_.filled_name;
    settings_.add_placeholders(runs[0], values);
    if (invocation_.takes_batches()) scratch.write(Invocation::inputs_file, inputs_table(runs));
    if (!invocation_.filled_name.empty())
      scratch.write(invocation_.filled_name, fill(invocation_.template_text, values));

    const std::string& results = invocation_.results_file;
    Launch what = launch_in(scratch, values);
    what.keeps_printed = results.empty();
    const Ending ending = launch(what, timeout_, guardian(), host());
    try {
      return host().read_outputs(
          results.empty() ? ending.printed : read_file(scratch.path() / results), output_names,
          runs.size(), true);
    } catch (const std::runtime_error& problem) {
      throw Failure(std::string("the program exited with status 0, but ") + problem.what() +
                    ending.last_words);
    }
  }

  Invocation invocation_{
      texts_option("run", {},
                   "the program and its arguments, with {INPUT} and {seed}, {inputs.csv} and "
                   "{outputs.csv}, or {requests} and {replies}"),
      path_option(
          "template", "",
          "a parameter file with such placeholders; each run gets a filled copy, {parameters}"),
      text_option("output_file", "",
                  "the file that it writes its outputs to, if it does not print them")};
  std::string constants_text_ = json_option(
      "constants", "{}", "more placeholders, as name: value; scenarios may differ in them");
  Values constants_ = read_constants();
  double timeout_ = option(
      "timeout", 0,
      "seconds after which a start of the program, or a worker's run, is killed; 0 for no limit",
      winnow::non_negative);
  long batch_ = integer_option(
      "batch", usual_batch, "most rows in {inputs.csv}, or runs in a vectorised request", {1, 1e6});
  long cores_ = integer_option(
      "cores", 1, "cores that one run uses; fewer runs are then made at once", {1, 4096});
  std::string version_ = text_option(
      "version", "",
      "a name for the model as it is now; a study then keeps to this, and 'run' may change");
  bool resumes_ =
      flag_option("resumes", false, "the worker's runs can stop and go on, by 'until' and 'state'");
  bool vectorised_ =
      flag_option("vectorised", false, "the worker takes requests for several runs at once");
  bool decimal_point_ = flag_option(
      "decimal_point", false, "a request writes a real input that is whole as 3.0, and not as 3");
  std::string seed_name_ = "seed";
  RunSettings settings_{input_names, input_vectors, input_labels,
                        decimal_point_ ? real_inputs : std::vector<std::string>(), constants_text_};
  std::unordered_set<std::string> echoes_;
  mutable std::once_flag guarded_;
  mutable std::optional<Guardian> guardian_;
  /// Declared after the guardian, which the workers need until they end.
  mutable IdleWorkers idle_;
};

}  // namespace
}  // namespace command

WINNOW_PLUGINS(winnow::simulator<command::Command>("command", "A program in any language"))
