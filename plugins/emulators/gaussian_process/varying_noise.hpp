// Noise that depends on the inputs: a second process, for the log of the variance
// (Kersting et al. 2007; Boukouvalas, Cornford and Singer).
#pragma once

#include <map>
#include <optional>
#include <winnow/host.hpp>

#include "process.hpp"
#include "sample.hpp"
#include "selection.hpp"

namespace winnow::gp {

/// The noise at a site whose replicates show how it departs from the smooth process.
///
/// The process's nugget stands for such departures, so its prediction leaves them out and counts
/// them as uncertainty. Beside a steep step that can be several times the true variance, which
/// also shifts the mean when it is carried back from a working scale.
struct SiteNoise {
  double of_run;   ///< the variance of one run
  double of_mean;  ///< the variance of the mean of the site's runs
};

/// By the site's place among the observations.
using SiteNoises = std::map<std::size_t, SiteNoise>;

struct CoupledFit {
  FittedProcess mean;
  FittedProcess log_variance;  ///< the noise is exp(its prediction + the mean's log_noise)
  double gain;                 ///< in log evidence over constant noise
  SiteNoises site_noises;
};

/// exp of a process's prediction, kept within what floating point can weigh. The `expected`
/// value also allows for the process's uncertainty.
std::vector<double> noise_shape(const FittedProcess& log_variance, const Matrix& points,
                                bool expected = false);

/// Starts from a fit with constant noise, and alternates the two fits until they settle.
///
/// At each site the runs' squared distances from the fitted mean give a variance S², with d degrees
/// of freedom: the count of runs less the site's leverage. The first pass fits
/// log S² − ψ(d/2) + log(d/2), with known variance ψ′(d/2). Later passes take Fisher scoring steps
/// on the gamma likelihood of S², which wastes less of a site with few runs, copes with S² = 0, and
/// stays unbiased when the noise is not normal.
///
/// Unless `forced`, it gives up if the first pass finds no sign of variation.
std::optional<CoupledFit> fit_varying_noise(const Sample& sample, const FittedProcess& constant,
                                            Freedom freedom, bool forced, const Host& host);

}  // namespace winnow::gp
