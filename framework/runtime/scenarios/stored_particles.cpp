#include "runtime/scenarios/stored_particles.hpp"

#include <zlib.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/replace_file.hpp"
#include "core/text_lists.hpp"
#include "runtime/execution/seeds.hpp"
#include "runtime/store/store.hpp"

namespace winnow::projection {
namespace {

std::uint64_t check_value(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

}  // namespace

StoredParticles::StoredParticles(std::filesystem::path file, const std::string& identity,
                                 const Problem& problem,
                                 const std::vector<ParticleFilter::Step>& steps)
    : file_(std::move(file)) {
  const StatedObservations stated = StatedObservations::of(problem);
  checksums_.push_back(
      named_seed(0, json_text(Json::array({identity, stated.reporting, problem.derived,
                                           problem.derived_constants}))));
  for (const ParticleFilter::Step& step : steps) {
    Json own{step.time, step.share_of_fit};
    for (const Target& target : step.targets) own.push_back(stated.targets.at(target.name));
    checksums_.push_back(named_seed(checksums_.back(), json_text(own)));
  }
}

void StoredParticles::save(const ParticleCloud& particles) const {
  Writer writer;
  writer.put(particles.survivals);
  writer.put(checksums_[particles.steps()]);
  const StoppedRuns& runs = particles.runs;
  put_texts(writer, names_of(runs.columns));
  for (const Matrix* table : {&runs.stage.inputs, &runs.stage.outputs, &particles.seeds})
    writer.put(*table);
  writer.put(runs.time);
  writer.put(particles.log_weights);
  writer.put(particles.log_likelihoods);
  writer.put(particles.origins);
  writer.put(particles.log_mean_weight);
  writer.put(particles.failures);
  writer.put(particles.first_failure);
  for (std::size_t i = 0; i < runs.states.size(); ++i) {
    writer.put(runs.stage.runs[i].status);
    writer.put(*runs.states[i]);
  }
  writer.put(check_value(writer.bytes()));
  replace_file(file_, [&](std::ostream& stream) { stream << writer.bytes(); });
}

std::optional<ParticleCloud> StoredParticles::load() const {
  std::error_code absent;
  const std::size_t size = file_size(file_, absent);
  if (absent || size < sizeof(std::uint64_t)) return std::nullopt;
  std::string bytes(size, '\0');
  std::ifstream(file_, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  const std::string_view body = std::string_view(bytes).substr(0, size - sizeof(std::uint64_t));
  if (Reader(std::string_view(bytes).substr(body.size())).get<std::uint64_t>() != check_value(body))
    return std::nullopt;

  Reader reader(body);
  ParticleCloud particles{.runs = {}, .survivals = reader.vector<double>()};
  if (particles.steps() >= checksums_.size() ||
      reader.get<std::uint64_t>() != checksums_[particles.steps()])
    return std::nullopt;
  StoppedRuns& runs = particles.runs;
  for (const std::string& name : get_texts(reader)) runs.columns.push_back({name});
  for (Matrix* table : {&runs.stage.inputs, &runs.stage.outputs, &particles.seeds})
    *table = reader.matrix();
  runs.time = reader.get<double>();
  particles.log_weights = reader.vector<double>();
  particles.log_likelihoods = reader.vector<double>();
  particles.origins = reader.vector<std::size_t>();
  particles.log_mean_weight = reader.get<double>();
  particles.failures = reader.get<std::size_t>();
  particles.first_failure = reader.text();
  for (std::size_t i = 0; i < particles.origins.size(); ++i) {
    runs.stage.runs.push_back({.point = i, .status = reader.get<RunStatus>()});
    runs.states.push_back(std::make_shared<const std::string>(reader.text()));
  }
  return particles;
}

}  // namespace winnow::projection
