// The outputs that an outside program printed, or wrote to a file.
#pragma once

#include <optional>
#include <string>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

/// The most values of a run that are kept though no name asks for them. At 8 bytes each, 100,000
/// runs then take no more than 4 GB.
inline constexpr std::size_t most_unnamed_values = 5000;

/// A model that gives dates beside its own times says by this note on which date its time 0 is.
std::string time_zero_note(double date);
std::optional<double> time_zero_in(std::string_view note);

struct Printed {
  std::vector<std::string> names;
  Matrix values;  ///< a row per run; NaN is a missing value
};

/// Reads the named outputs. A single run may give name=value lines, JSON or a table, among other
/// text. Several runs must give a table, with a row per run or per step. With no `names`, every
/// named number is taken. Throws if a name or a run is absent.
Printed read_printed(const std::string& bytes, const std::vector<std::string>& names,
                     std::size_t runs);

/// Like `read_printed`, but then adds every time that was given of the series that `names` belong
/// to. If a series is present, any of its named times that are absent are NaN. Every other
/// output follows, up to `most_unnamed_values`, and last come the notes of <winnow/unused.hpp> on
/// what was left out. A note is NaN for a run that it does not concern.
Printed read_printed_series(const std::string& bytes, const std::vector<std::string>& names,
                            std::size_t runs);

}  // namespace winnow
