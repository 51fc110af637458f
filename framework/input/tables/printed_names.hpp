// Which of the names that a program gave are the wanted ones, and what becomes of the others.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/tables/printed.hpp"

namespace winnow {

/// Reads a number, a flag or a word for no value. Nothing if it is other text.
std::optional<double> printed_number(std::string_view written);

/// Refuses a run with more values than a study can hold.
void require_few_values(std::size_t count);

/// One plain output or one series, as a program gave it.
struct GivenOutput {
  enum Standing : std::uint8_t {
    sound,
    on_request,   ///< it is no output unless it is wanted, as with a list of times
    not_numbers,  ///< it is left out with a note, except for numbers in it that are wanted
    mistimed,     ///< its times cannot be used, which fails the run if it is wanted
    too_large,
  };

  std::string name;
  std::vector<std::string> names{};  ///< of its values, such as cases[12]
  std::vector<double> values{};      ///< for each of `names` in turn, a value per run
  Standing standing = sound;
  /// What may be wrong if it is wanted. For a mistimed output this is a clause, and otherwise a
  /// warning in full.
  std::string doubt{};

  void add(std::string value_name, double value) {
    names.push_back(std::move(value_name));
    values.push_back(value);
  }
};

/// Matches the wanted names to those that a program gave. If a name is repeated, the last counts.
class NameChoice {
 public:
  /// With `whole`, every given time of a wanted series is chosen too. With no wanted names, all
  /// are.
  NameChoice(const std::vector<std::string>& given, const std::vector<std::string>& wanted,
             bool whole);

  std::vector<std::string> names;
  std::vector<std::optional<std::size_t>> places;  ///< by name: where it is among those given
  std::vector<std::string> lacking;
};

/// Gathers the columns of a `Printed`: first the wanted ones, then the others, then the notes.
class PrintedColumns {
 public:
  explicit PrintedColumns(std::size_t runs) : runs_(runs), room_(runs, most_unnamed_values) {}

  /// Adds the chosen names. `value(run, place)` reads one of those that were given.
  template <class Value>
  void add_chosen(const NameChoice& choice, const Value& value) {
    for (std::size_t j = 0; j < choice.names.size(); ++j) {
      names_.push_back(choice.names[j]);
      const std::optional<std::size_t> place = choice.places[j];
      for (std::size_t i = 0; i < runs_; ++i)
        values_.push_back(place ? value(i, *place) : no_value);
    }
  }
  /// Keeps it whole for each run that has room for it, or else notes why it is left out.
  void add_unwanted(const GivenOutput& output);
  /// Warns that a wanted output may have been misread.
  void add_doubt(const GivenOutput& output);

  /// Adds a harmless note for every run.
  void add_note(std::string note);

  Printed printed() const;

 private:
  static constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

  void note_left_out(const GivenOutput& output, std::vector<double> by_run);

  std::size_t runs_;
  std::vector<std::size_t> room_;  ///< by run: how many more unwanted values it may keep
  std::vector<std::string> names_;
  std::vector<double> values_;  ///< column after column
  std::vector<std::pair<std::string, std::vector<double>>> notes_;
};

}  // namespace winnow
