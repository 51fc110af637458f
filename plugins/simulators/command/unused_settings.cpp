#include "unused_settings.hpp"

#include <algorithm>
#include <winnow/unused.hpp>

namespace command {
namespace {

std::string note_on_setting(const std::string& kind, const std::string& name,
                            const std::string& predicate) {
  const std::string subject = kind + " '" + name + "'";
  return winnow::unused_note("the " + subject, "The " + subject + " " + predicate);
}

std::string never_reaches(const std::string& name) {
  return "never reaches the program. Add \"{" + name + "}\" to 'run' or to the template.";
}

/// The placeholders that winnow fills itself, whatever the constants are.
std::set<std::string> built_in_placeholders(const Invocation& invocation,
                                            const std::string& seed_name) {
  if (invocation.stays()) {
    // A worker gets every constant in its requests, so only a word of 'run' can hide one.
    std::set<std::string> names{"requests", "replies"};
    if (invocation.placeholders.contains("folder")) names.insert("folder");
    return names;
  }
  std::set<std::string> names{"folder", seed_name, Invocation::inputs_file,
                              Invocation::outputs_file};
  if (!invocation.filled_name.empty()) names.insert("parameters");
  return names;
}

}  // namespace

std::string unreached_input(const std::string& name) {
  return "the input '" + name + "' " + never_reaches(name);
}

std::vector<std::string> unused_settings(const Invocation& invocation, const Values& constants,
                                         const std::vector<std::string>& inputs,
                                         const std::string& seed_name) {
  std::vector<std::string> notes;
  const std::set<std::string> built_in = built_in_placeholders(invocation, seed_name);
  for (const auto& constant : constants) {
    const std::string& name = constant.first;
    const auto note = [&](const std::string& predicate) {
      notes.push_back(note_on_setting("constant", name, predicate));
    };
    if (std::ranges::count(inputs, name) > 0) {
      if (constant.second == "null") continue;  // it has made way for the input
      note(invocation.stays()
               ? "has the name of an input, so the worker gets two values for it. Remove one."
               : "has the name of an input, whose value the program gets instead. Remove one.");
    } else if (built_in.contains(name)) {
      note("has the name of a placeholder that winnow fills itself. Give it another name.");
    } else if (!invocation.stays() && !invocation.placeholders.contains(name)) {
      note(never_reaches(name));
    }
  }
  if (invocation.stays()) {
    if (!invocation.template_path.empty())
      notes.push_back(note_on_setting(
          "option", "template",
          "is not used, since a program that stays gets its inputs from {requests}. Remove it."));
    if (!invocation.results_file.empty())
      notes.push_back(note_on_setting(
          "option", "output_file",
          "is not used, since a program that stays writes its outputs to {replies}. Remove it."));
  } else if (!invocation.takes_batches()) {
    for (const std::string& name : inputs) {
      if (!invocation.placeholders.contains(name))
        notes.push_back(note_on_setting("input", name, never_reaches(name)));
    }
  }
  return notes;
}

}  // namespace command
