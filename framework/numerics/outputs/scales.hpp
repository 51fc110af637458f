// Choosing the working scale of an output.
#pragma once

#include <span>
#include <string>
#include <vector>
#include <winnow/bytes.hpp>
#include <winnow/emulator.hpp>
#include <winnow/scale.hpp>

namespace winnow {

/// The emulator option `transform`: "auto", or the name of one scale.
std::string transform_option(const Plugin& plugin);

/// The scales that suit an output's values, the plainest first. A named `transform` gives that one,
/// or the identity where the values do not allow it. With a focus, differences that are tiny beside
/// it are not stretched.
std::vector<Scale> candidate_scales(const Training& training, std::size_t output,
                                    const std::string& transform);

/// Σ log |d forward / dy| over an output's values. Adding it to log-likelihoods on different scales
/// makes them comparable.
double log_jacobian(const Scale& scale, const Matrix& outputs, std::size_t output,
                    std::span<const double> weights = {});

/// Whether one scale's errors, in the output's own units, are larger than another's at the same
/// points by more than chance. A likelihood can favour a scale on which the mean is far off.
bool errs_clearly_more(std::span<const double> errors, std::span<const double> others);

struct ScaleChoice {
  Scale scale;
  std::string reason;
};

/// For each output, the candidate on which an additive regression is likeliest (Box and Cox 1964).
std::vector<ScaleChoice> choose_scales(const Training& training, const std::string& transform);

void save_scale(const Scale& scale, Writer& writer);
Scale load_scale(Reader& reader);

}  // namespace winnow
