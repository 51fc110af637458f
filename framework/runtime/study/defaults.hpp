// The only place where the framework names plugins.
#pragma once

#include <array>

namespace winnow::defaults {

inline constexpr const char* design = "latin_hypercube";
inline constexpr const char* emulator = "gaussian_process";
inline constexpr const char* many_runs_emulator = "neural_network";
/// Unless the user names an emulator, these compete on held-out runs.
inline constexpr std::array rival_emulators{emulator, many_runs_emulator};
/// It is quick for any number of outputs, and most precise where the runs weigh most.
inline constexpr const char* many_outputs_emulator = "shared_process";
inline constexpr const char* corner_design = "vertices";
inline constexpr const char* learner = "active_learning";
inline constexpr const char* classifier = "classifier";
inline constexpr const char* chain = "outcome_mcmc";
/// It makes use of common random numbers.
inline constexpr const char* lever_emulator = "paired_process";
inline constexpr const char* lever_search = "thompson_sampling";
inline constexpr const char* region_sampler = "non_implausible";
/// Unless the user names densities, these are combined, with weights learned on held-out runs.
inline constexpr std::array densities{"synthetic_likelihood", "mixture_network",
                                      "learned_summaries", "autoregressive_network"};

/// Plugins that only connect to the user's own simulator. A report does not name it after them.
inline constexpr std::array adapters{"command", "umbridge"};

/// The phrase for a plugin in a paper's methods section.
struct Phrase {
  const char *plugin, *words;
};
inline constexpr std::array in_words{
    Phrase{"gaussian_process", "Gaussian processes"},
    Phrase{"shared_process", "Gaussian processes with a shared kernel (Gu and Berger 2016)"},
    Phrase{"neural_network", "an ensemble of neural networks"},
    Phrase{"regression", "stepwise polynomial regression"},
    Phrase{"classifier", "a Gaussian process classifier"},
    Phrase{"synthetic_likelihood", "a synthetic likelihood (Wood 2010)"},
    Phrase{"mixture_network", "a mixture density network"},
    Phrase{"learned_summaries", "learned summaries (Fearnhead and Prangle 2012)"},
    Phrase{"autoregressive_network", "an autoregressive network"},
    Phrase{"latin_hypercube", "a maximin Latin hypercube"},
    Phrase{"sobol", "a scrambled Sobol sequence"},
    Phrase{"grid", "a grid"},
    Phrase{"vertices", "the vertices of the input space"}};

}  // namespace winnow::defaults
