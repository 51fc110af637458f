#pragma once

#include <filesystem>
#include <string>
#include <vector>
#include <winnow/plugin.hpp>

#include "core/json.hpp"
#include "core/setting.hpp"

namespace winnow {

struct OptionValue {
  std::vector<double> numbers{};
  std::vector<std::string> texts{};

  bool operator==(const OptionValue&) const = default;
};

struct Option {
  std::string name;
  std::string meaning;
  int type = WINNOW_OPTION_NUMBER;
  OptionValue fallback{};
  Limits limits{};
  std::vector<std::string> choices{};
  OptionValue value{};  ///< the user's, else the fallback

  std::string text(const OptionValue& shown) const;
};

/// Checked readers of one setting. `what` names it in the error.
double to_number(const Setting& setting, const std::string& what, Limits limits = {});
long to_integer(const Setting& setting, const std::string& what, Limits limits = {});
bool to_flag(const Setting& setting, const std::string& what);
std::string to_text(const Setting& setting, const std::string& what,
                    const std::vector<std::string>& choices = {});
/// A list's items; a single value is a list of one.
std::vector<Setting> to_list(const Setting& setting);
/// The keys of a map, in the order written.
std::vector<std::string> keys_of(const Setting& map);
void require_known_keys(const Setting& map, const std::string& kind,
                        const std::vector<std::string>& known);

/// The options of a plugin or method, written as `name` or `{name: ..., option: value, ...}`.
/// Reading an option declares it, so the checks and the help cannot drift from the code.
class Options {
 public:
  /// `kind` is the key in the experiment, such as "emulator".
  Options(Setting setting, const std::string& kind, const std::string& default_name = {},
          std::filesystem::path folder = {});

  const std::string& name() const { return name_; }
  const Location& where() const { return setting_.where; }
  /// Where an option was written, or where the whole set was if that option is not given.
  const Location& where(const std::string& option) const {
    return given(option) ? given(option).where : where();
  }
  const Setting& given(const std::string& option) const { return setting_[option]; }
  const std::vector<Option>& declared() const { return declared_; }

  OptionValue read(Option option);
  double number(const std::string& name, double fallback, const std::string& meaning,
                Limits limits = {});
  /// A whole number that is not negative.
  std::size_t count(const std::string& name, std::size_t fallback, const std::string& meaning,
                    Limits limits = non_negative);
  bool flag(const std::string& name, bool fallback, const std::string& meaning);
  std::vector<double> numbers(const std::string& name, const std::vector<double>& fallback,
                              const std::string& meaning, Limits limits = {});
  std::string text(const std::string& name, const std::string& fallback, const std::string& meaning,
                   const std::vector<std::string>& choices = {});

  /// Refuses any key that was not read.
  void finish() const;

  /// The name, and the options that differ from their defaults. Paths stay as written.
  Json changed() const;

 private:
  Setting setting_;
  std::string name_;
  std::filesystem::path folder_;
  std::vector<Option> declared_;
};

}  // namespace winnow
