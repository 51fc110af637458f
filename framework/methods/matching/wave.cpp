#include "methods/matching/wave.hpp"

namespace winnow::matching {
namespace {

void save_sample(const RegionSample& sample, Writer& writer) {
  writer.put(sample.points);
  for (const double value : {sample.level, sample.volume, sample.log_volume_se}) writer.put(value);
}

RegionSample load_sample(Reader& reader) {
  return {reader.matrix(), reader.get<double>(), reader.get<double>(), reader.get<double>()};
}

std::string test_key(std::size_t wave) { return Wave::key(wave) + " test"; }

}  // namespace

void Wave::save(Store& store, const Region& left) const {
  const WaveTest& test = left.newest();
  Json standing = Json::array();
  for (const Region::Member& member : left.members) {
    standing.push_back({{"wave", member.wave}, {"leniency", member.leniency}});
  }
  store.put(test_key(number),
            {{"emulator", test.fit.emulator().options().changed()},
             {"test", test.to_json()},
             {"standing", standing}},
            test.fit.save());

  Json facts{{"summary", summary},
             {"tightened", tightened.to_json()},
             {"forecast", forecast},
             {"emulator_share", emulator_share},
             {"focus_points", focus_points},
             {"deterministic", deterministic},
             {"benched", benched}};
  if (modes) {
    facts["modes"] = {
        {"target", modes->target}, {"threshold", modes->threshold}, {"above", modes->above}};
  }
  Writer writer;
  save_sample(next, writer);
  save_sample(region, writer);
  store.put(key(number), facts, writer.bytes());  // last, since it marks the wave as finished
}

Wave Wave::load(const Store& store, std::size_t number) {
  const Json facts = store.facts(key(number));
  const std::string bytes = store.state(key(number));
  Reader reader(bytes);
  Wave wave{.number = number,
            .summary = facts.at("summary"),
            .next = load_sample(reader),
            .region = load_sample(reader),
            .tightened = Cutoffs::from_json(facts.at("tightened")),
            .forecast = facts.at("forecast"),
            .emulator_share = facts.at("emulator_share"),
            .focus_points = facts.at("focus_points"),
            .deterministic = facts.at("deterministic"),
            .benched = facts.at("benched")};
  if (const auto modes = facts.find("modes"); modes != facts.end()) {
    wave.modes = ModeSplit{modes->at("target"), modes->at("threshold"), modes->at("above")};
  }
  return wave;
}

std::vector<Region::Member> load_tests(const Store& store, std::size_t wave,
                                       const std::vector<Target>& targets,
                                       const LoadFit& load_fit) {
  std::vector<Region::Member> members;
  const Json last = store.facts(test_key(wave));
  for (const Json& standing : last.at("standing")) {
    const std::size_t number = standing.at("wave");
    const Json facts = store.facts(test_key(number));
    WaveTest test{load_fit(facts.at("emulator"), store.state(test_key(number))), targets};
    test.read_json(facts.at("test"));
    members.push_back({number, std::move(test), standing.at("leniency")});
  }
  return members;
}

}  // namespace winnow::matching
