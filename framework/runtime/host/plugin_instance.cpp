#include "runtime/host/plugin_instance.hpp"

#include <fmt/format.h>

#include <deque>
#include <nlohmann/json.hpp>
#include <set>

namespace winnow {
namespace {

std::string text_of(const char* text) { return text != nullptr ? text : ""; }

/// An option's value in the form that crosses the boundary. It must not move.
struct HeldValue {
  explicit HeldValue(OptionValue given) : value(std::move(given)) {
    for (const std::string& text : value.texts) texts.push_back(text.c_str());
    view = {sizeof view, value.numbers.size() + texts.size(), value.numbers.data(), texts.data()};
  }
  OptionValue value;
  std::vector<const char*> texts;
  winnow_value view{};
};

Option option_from(const winnow_option& declared) {
  Option option{text_of(declared.name), text_of(declared.meaning), declared.type};
  option.limits = {declared.lower, declared.upper};
  for (std::size_t i = 0; i < declared.choice_count; ++i) {
    option.choices.push_back(text_of(declared.choices[i]));
  }
  const winnow_value fallback = declared.fallback ? grown(declared.fallback) : winnow_value{};
  for (std::size_t i = 0; i < fallback.count; ++i) {
    if (fallback.numbers != nullptr) option.fallback.numbers.push_back(fallback.numbers[i]);
    if (fallback.texts != nullptr) option.fallback.texts.push_back(text_of(fallback.texts[i]));
  }
  return option;
}

}  // namespace

/// Takes what a plugin declares while it is created. No exception may pass through the plugin, so
/// the first bad option is kept until it returns.
class PluginInstance::Declarations {
 public:
  explicit Declarations(PluginInstance& instance) : instance_(instance) {}

  const winnow_value* hold(OptionValue value) { return &held_.emplace_back(std::move(value)).view; }
  void throw_if_bad() const {
    if (problem_) std::rethrow_exception(problem_);
  }

  static const winnow_value* option(void* context, const winnow_option* declared) {
    auto& self = *static_cast<Declarations*>(context);
    const Option option = option_from(grown(declared));
    try {
      return self.hold(self.instance_.options_.read(option));
    } catch (const InputError&) {
      if (!self.problem_) self.problem_ = std::current_exception();
      return self.hold(option.fallback);
    }
  }

  static void input(void* context, const winnow_input* declared) {
    const winnow_input input = grown(declared);
    static_cast<Declarations*>(context)->instance_.inputs_.push_back(
        {text_of(input.name), text_of(input.unit), text_of(input.meaning), input.lower, input.upper,
         (input.flags & WINNOW_INPUT_LOG) != 0, (input.flags & WINNOW_INPUT_INTEGER) != 0});
  }

  static void output(void* context, const winnow_output* declared) {
    const winnow_output output = grown(declared);
    auto& columns = static_cast<Declarations*>(context)->instance_.outputs_;
    const OutputColumn plain{text_of(output.name), text_of(output.unit), text_of(output.meaning)};
    if (output.time_count == 0) columns.push_back(plain);
    for (std::size_t i = 0; i < output.time_count; ++i) {
      columns.push_back({fmt::format("{}[{:.12g}]", plain.name, output.times[i]), plain.unit,
                         plain.meaning, plain.name, output.times[i]});
    }
  }

  static void trait(void* context, const char* name, double value) {
    static_cast<Declarations*>(context)->instance_.traits_[text_of(name)] = value;
  }

 private:
  PluginInstance& instance_;
  std::deque<HeldValue> held_;
  std::exception_ptr problem_;
};

PluginInstance::PluginInstance(const InstalledPlugin& installed, Options options,
                               const Workers& workers, const SetupContext& context)
    : plugin_(installed.plugin),
      library_(installed.library),
      options_(std::move(options)),
      host_(workers.host()) {
  Declarations declarations(*this);
  const winnow_setup setup{sizeof setup,
                           &declarations,
                           workers.services(),
                           Declarations::option,
                           Declarations::input,
                           Declarations::output,
                           Declarations::trait,
                           declarations.hold({{}, context.inputs}),
                           declarations.hold({{}, context.outputs}),
                           context.folder.empty() ? nullptr : context.folder.c_str(),
                           declarations.hold({context.middle, {}}),
                           declarations.hold({{}, context.labels}),
                           declarations.hold({{}, context.vectors}),
                           declarations.hold({{}, context.reals})};
  call([&](const winnow_sink* error) {
    void* self = nullptr;
    const winnow_status status = plugin_.create(&setup, &self, error);
    if (status == WINNOW_OK) self_.reset(self, plugin_.destroy);
    declarations.throw_if_bad();
    return status;
  });
  options_.finish();

  std::set<std::string> names;
  for (const auto& list : {names_of(inputs_), names_of(outputs_)}) {
    for (const std::string& declared : list) {
      if (declared.empty() || !names.insert(declared).second) {
        throw InputError(
            options_.where(),
            fmt::format("{} declares the name '{}' twice or empty. Give each input and "
                        "output a name of its own.",
                        name(), declared));
      }
    }
  }
}

double PluginInstance::trait(const std::string& name, double fallback) const {
  const auto found = traits_.find(name);
  return found != traits_.end() ? found->second : fallback;
}

void PluginInstance::call(const std::function<winnow_status(const winnow_sink*)>& function) const {
  std::string message;
  const winnow_sink error = sink_into(message);
  const winnow_status status = function(&error);
  if (status == WINNOW_OK) return;
  if (status == WINNOW_CANCELLED) throw Cancelled();
  // A joint fit calls the plugin in turn, so the message may have this prefix already.
  const std::string start = fmt::format("{} '{}': ", kind_name(plugin_.kind), name());
  if (message.find(start) == std::string::npos) message.insert(0, start);
  if (status == WINNOW_BAD_INPUT) throw InputError(options_.where(), message);
  throw std::runtime_error(message);
}

NoteTaker::NoteTaker(Json& record, std::vector<std::string> outputs)
    : record_(record),
      outputs_(std::move(outputs)),
      notes_{sizeof notes_, this,
             [](void* self, std::int64_t output, const char* key, const char* value) {
               static_cast<NoteTaker*>(self)->place(output, key) = text_of(value);
             },
             [](void* self, std::int64_t output, const char* key, const double* values,
                std::size_t count) {
               static_cast<NoteTaker*>(self)->place(output, key) =
                   count == 1 ? Json(*values) : Json(std::vector(values, values + count));
             }} {}

Json& NoteTaker::place(std::int64_t output, const char* key) {
  const bool general = output < 0 || static_cast<std::size_t>(output) >= outputs_.size();
  return (general ? record_ : record_["outputs"][outputs_[output]])[text_of(key)];
}

}  // namespace winnow
