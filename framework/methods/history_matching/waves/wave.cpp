#include "methods/history_matching/waves/wave.hpp"

#include "runtime/study/older_studies.hpp"

namespace winnow::history_matching {
namespace {

struct StandingTest {
  std::size_t wave = 0;
  double leniency = 1;
  WINNOW_FIELDS(wave, leniency)
};

void save_sample(const RegionSample& sample, Writer& writer) {
  writer.put(sample.points);
  for (const double value : {sample.level, sample.volume, sample.log_volume_se}) writer.put(value);
}

RegionSample load_sample(Reader& reader) {
  return {reader.matrix(), reader.get<double>(), reader.get<double>(), reader.get<double>()};
}

std::string test_key(std::size_t wave) { return Wave::key(wave) + " test"; }

std::vector<StandingTest> standing_after(const Store& store, std::size_t wave) {
  return decode<std::vector<StandingTest>>(store.facts(test_key(wave)).at("standing"));
}

}  // namespace

void Wave::save(Store& store, const Region& left) const {
  const ImplausibilityTest& test = left.newest();
  std::vector<StandingTest> standing;
  standing.reserve(left.members.size());
  for (const Region::Member& member : left.members)
    standing.push_back({member.wave, member.leniency});
  Json facts{{"emulator", test.fit.emulator().options().changed()},
             {"test", encode(test)},
             {"standing", encode(standing)}};
  if (test.prior_loss.space != nullptr) facts["prior_peak"] = test.prior_loss.peak;
  store.put(test_key(number), facts, test.fit.save());

  Writer writer;
  save_sample(next, writer);
  save_sample(region, writer);
  store.put(key(number), encode(*this),
            writer.bytes());  // last, since it marks the wave as finished
}

Wave Wave::load(const Store& store, std::size_t number) {
  auto wave = decode<Wave>(store.facts(key(number)));
  const std::string bytes = store.state(key(number));
  Reader reader(bytes);
  wave.number = number;
  wave.next = load_sample(reader);
  wave.region = load_sample(reader);
  return wave;
}

std::vector<SavedEmulator> standing_emulators(const Store& store, std::size_t wave) {
  std::vector<SavedEmulator> emulators;
  for (const StandingTest& test : standing_after(store, wave))
    emulators.push_back({test_key(test.wave), store.facts(test_key(test.wave)).at("emulator")});
  return emulators;
}

std::vector<Region::Member> load_tests(const Store& store, std::size_t wave, const Problem& problem,
                                       const LoadFit& load_fit) {
  std::vector<Region::Member> members;
  for (const auto& [number, leniency] : standing_after(store, wave)) {
    const Json facts = store.facts(test_key(number));
    ImplausibilityTest test{load_fit({test_key(number), facts.at("emulator")}), problem.targets};
    Fields::from(facts.at("test")).transfer(test);
    if (older_studies::counts_misses_apart(facts.at("test"))) test.misses_together = false;
    if (facts.contains("prior_peak"))
      test.prior_loss = {&problem.space, facts["prior_peak"].get<double>()};
    members.push_back({number, std::move(test), leniency});
  }
  return members;
}

}  // namespace winnow::history_matching
