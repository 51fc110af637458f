#pragma once

#include "runtime/scenarios/particle_filter.hpp"

namespace winnow::projection {

/// The file in which a filter's particles wait for an interrupted command, or for later data. It
/// only saves time: without it, the same particles are made again.
class StoredParticles {
 public:
  /// `identity` is all that decides the particles, beside the model and the observations.
  StoredParticles(std::filesystem::path file, const std::string& identity, const Problem& problem,
                  const std::vector<ParticleFilter::Step>& steps);

  /// Nothing if the file is absent or damaged, or if its observations do not begin the present
  /// ones.
  std::optional<ParticleCloud> load() const;
  void save(const ParticleCloud& particles) const;

 private:
  std::filesystem::path file_;
  std::vector<std::uint64_t> checksums_;  ///< of all that decides them, after 0, 1, ... steps
};

}  // namespace winnow::projection
