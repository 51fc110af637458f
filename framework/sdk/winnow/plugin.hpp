#pragma once

#include <winnow/abi.h>

#include <array>
#include <cstddef>
#include <cstring>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>
#include <winnow/host.hpp>

namespace winnow {

/// What the host hands to a plugin's constructor.
using Setup = winnow_setup;

/// The values that a numeric option may take, both ends included.
struct Limits {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};
inline constexpr Limits non_negative{0};
inline constexpr Limits positive{std::numeric_limits<double>::min()};
inline constexpr Limits probability{0, 1};

/// The base of every plugin. Each `option` call, made while the plugin is being constructed,
/// declares an option and returns the user's value for it:
///
///     double rate = option("rate", 0.5, "deaths a year", winnow::positive);
class Plugin {
 public:
  explicit Plugin(const Setup& setup) : setup_(&setup), host_(setup.host) {}

  const Host& host() const { return host_; }

  double option(const char* name, double fallback, const char* meaning, Limits limits = {}) const {
    return read_number(name, WINNOW_OPTION_NUMBER, fallback, meaning, limits);
  }
  long integer_option(const char* name, long fallback, const char* meaning,
                      Limits limits = {}) const {
    return static_cast<long>(
        read_number(name, WINNOW_OPTION_INTEGER, static_cast<double>(fallback), meaning, limits));
  }
  bool flag_option(const char* name, bool fallback, const char* meaning) const {
    return read_number(name, WINNOW_OPTION_FLAG, fallback ? 1 : 0, meaning, {}) != 0;
  }
  std::vector<double> numbers_option(const char* name, const std::vector<double>& fallback,
                                     const char* meaning, Limits limits = {}) const {
    const winnow_value preset{sizeof preset, fallback.size(), fallback.data(), nullptr};
    const winnow_value value = read(name, WINNOW_OPTION_NUMBERS, preset, meaning, limits, {});
    return {value.numbers, value.numbers + value.count};
  }
  std::string text_option(const char* name, const char* fallback, const char* meaning,
                          const std::vector<const char*>& choices = {}) const {
    return read_texts(name, WINNOW_OPTION_TEXT, {fallback}, meaning, choices).at(0);
  }
  std::vector<std::string> texts_option(const char* name, const std::vector<const char*>& fallback,
                                        const char* meaning) const {
    return read_texts(name, WINNOW_OPTION_TEXTS, fallback, meaning, {});
  }
  /// A file named relative to the experiment, as an absolute path.
  std::string path_option(const char* name, const char* fallback, const char* meaning) const {
    return read_texts(name, WINNOW_OPTION_PATH, {fallback}, meaning, {}).at(0);
  }

  /// Any part of the experiment, such as a map, as JSON.
  std::string json_option(const char* name, const char* fallback, const char* meaning) const {
    return read_texts(name, WINNOW_OPTION_JSON, {fallback}, meaning, {}).at(0);
  }
  /// Says that these options change no result, so that a study may go on with other values.
  void operational(std::initializer_list<std::string> options) const {
    for (const std::string& name : options) trait((WINNOW_TRAIT_OPERATIONAL + name).c_str());
  }

  /// Declares one of the WINNOW_TRAIT_ facts.
  void trait(const char* name, double value = 1) const {
    setup().trait(setup().context, name, value);
  }

  const Setup& setup() const {
    if (setup_ == nullptr) {
      throw std::logic_error("declare options, inputs and outputs in the constructor, not later");
    }
    return *setup_;
  }
  void end_setup() { setup_ = nullptr; }

 private:
  const winnow_value& read(const char* name, int type, const winnow_value& fallback,
                           const char* meaning, Limits limits,
                           const std::vector<const char*>& choices) const {
    const winnow_option declared{sizeof declared, name,         meaning,        type,
                                 limits.lower,    limits.upper, choices.size(), choices.data(),
                                 &fallback};
    return *setup().option(setup().context, &declared);
  }
  double read_number(const char* name, int type, double fallback, const char* meaning,
                     Limits limits) const {
    const winnow_value preset{sizeof preset, 1, &fallback, nullptr};
    return *read(name, type, preset, meaning, limits, {}).numbers;
  }
  std::vector<std::string> read_texts(const char* name, int type,
                                      const std::vector<const char*>& fallback, const char* meaning,
                                      const std::vector<const char*>& choices) const {
    const winnow_value preset{sizeof preset, fallback.size(), nullptr, fallback.data()};
    const winnow_value value = read(name, type, preset, meaning, {}, choices);
    return {value.texts, value.texts + value.count};
  }

  const Setup* setup_;
  Host host_;
};

/// Takes facts for the study's record: what was chosen, and why.
class Notes {
 public:
  explicit Notes(const winnow_notes& notes, std::int64_t output = -1)
      : notes_(&notes), output_(output) {}

  Notes about(std::size_t output) const {
    return Notes(*notes_, static_cast<std::int64_t>(output));
  }
  void text(const char* key, const std::string& value) const {
    notes_->text(notes_->context, output_, key, value.c_str());
  }
  void numbers(const char* key, std::span<const double> values) const {
    notes_->numbers(notes_->context, output_, key, values.data(), values.size());
  }
  void number(const char* key, double value) const { numbers(key, {&value, 1}); }

 private:
  const winnow_notes* notes_;
  std::int64_t output_;
};

namespace detail {

/// Runs `work`, and turns whatever it throws into a status and a message.
template <class Work>
winnow_status guarded(const winnow_sink* error, const Work& work) noexcept {
  const auto fail = [&](winnow_status status, const char* message) {
    error->write(error->context, message, std::strlen(message));
    return status;
  };
  try {
    work();
    return WINNOW_OK;
  } catch (const Cancelled&) {
    return WINNOW_CANCELLED;
  } catch (const Unavailable& problem) {
    return fail(WINNOW_UNAVAILABLE, problem.what());
  } catch (const BadOption& problem) {
    return fail(WINNOW_BAD_INPUT, problem.what());
  } catch (const std::exception& problem) {
    return fail(WINNOW_FAILED, problem.what());
  } catch (...) {
    return fail(WINNOW_FAILED, "it threw something that is not a std::exception");
  }
}

template <class T>
winnow_plugin describe(int kind, const char* name, const char* summary, const void* functions) {
  const auto create = [](const winnow_setup* setup, void** self, const winnow_sink* error) {
    return guarded(error, [&] {
      auto instance = std::make_unique<T>(*setup);
      if constexpr (requires { instance->declare(); }) instance->declare();
      instance->end_setup();
      *self = instance.release();
    });
  };
  const auto destroy = [](void* self) { delete static_cast<T*>(self); };
  return {sizeof(winnow_plugin),
          WINNOW_ABI_VERSION,
          kind,
          name,
          summary,
          create,
          destroy,
          functions,
          nullptr};
}

}  // namespace detail
}  // namespace winnow

/// Exports a library's plugins. Use it once, outside any namespace:
///
///     WINNOW_PLUGINS(winnow::simulator<Sir>("sir", "An outbreak in a closed town"))
#define WINNOW_PLUGINS(...)                                           \
  extern "C" const winnow_plugin* winnow_plugin_entry(size_t index) { \
    static const std::array plugins{__VA_ARGS__};                     \
    return index < plugins.size() ? &plugins[index] : nullptr;        \
  }
