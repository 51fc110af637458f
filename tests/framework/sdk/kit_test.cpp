#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <deque>
#include <map>
#include <set>
#include <winnow/kit.hpp>

#include "numerics/statistics/statistics.hpp"
#include "support/lab.hpp"

namespace winnow {
namespace {

/// Whether the mean of many draws is within five standard errors of this one.
template <class Draw>
void expect_moments(const Draw& draw, double mean, double sd) {
  constexpr std::size_t count = 40'000;
  std::vector<double> values;
  // Neighbouring keys are what a run gives to neighbouring people.
  for (std::size_t key = 0; key < count; ++key) {
    kit::Draws draws(lab::shifted(1) * count + key);
    values.push_back(static_cast<double>(draw(draws)));
  }
  EXPECT_NEAR(mean_of(values), mean, 5 * sd / std::sqrt(count));
  EXPECT_NEAR(std::sqrt(variance_of(values)), sd, 0.05 * sd);
}

template <class Thing>
Thing saved_and_loaded(Thing thing) {
  Thing loaded{};
  kit::load_bytes(kit::saved_bytes(thing), loaded);
  return loaded;
}

TEST(KitDraws, HaveTheMomentsThatTheyAreAskedFor) {
  using kit::Draws;
  expect_moments([](Draws& draws) { return draws.uniform(); }, 0.5, std::sqrt(1.0 / 12));
  expect_moments([](Draws& draws) { return draws.wait(4); }, 0.25, 0.25);
  expect_moments([](Draws& draws) { return draws.normal(3, 2); }, 3, 2);
  expect_moments([](Draws& draws) { return draws.gamma(5, 2); }, 5, 2);
  expect_moments([](Draws& draws) { return draws.log_normal(5, 2); }, 5, 2);
  expect_moments([](Draws& draws) { return draws.poisson(36); }, 36, 6);
  expect_moments([](Draws& draws) { return draws.binomial(100, 0.8); }, 80, 4);
  expect_moments([](Draws& draws) { return draws.choose({1, 0, 3, 0}); }, 1.5, std::sqrt(0.75));
  expect_moments([](Draws& draws) { return draws.first_of({1, 3}).wait; }, 0.25, 0.25);
  expect_moments(
      [](Draws& draws) {
        return draws.first_of({1, 3}).which;
      },
      0.75, std::sqrt(0.1875));
}

TEST(KitDraws, RefuseWhatNoDistributionHasAndAllowTheEdges) {
  kit::Draws draws(1);
  EXPECT_THROW(draws.chance(1.2), std::domain_error);
  EXPECT_THROW(draws.chance(std::nan("")), std::domain_error);
  EXPECT_THROW(draws.wait(-1), std::domain_error);
  EXPECT_THROW(draws.poisson(std::nan("")), std::domain_error);
  EXPECT_THROW(draws.binomial(-1, 0.5), std::domain_error);
  EXPECT_THROW(draws.gamma(0, 1), std::domain_error);
  EXPECT_THROW(draws.choose({0, 0}), std::domain_error);
  EXPECT_THROW(draws.below(0), std::domain_error);
  EXPECT_EQ(draws.first_of({0, 0}).wait, kit::never);
  EXPECT_EQ(draws.binomial(7, 1) + draws.binomial(7, 0) + draws.binomial(0, 0.5), 7);
  EXPECT_EQ(draws.gamma(3, 0), 3);
}

TEST(KitDraws, AreCountedForEachPersonBeyondOneByte) {
  kit::DrawCounts counts;
  for (std::uint64_t k = 0; k < 70'000; ++k) ASSERT_EQ(counts.next(3), k);
  EXPECT_EQ(counts.next(2) + counts.next(9) + counts.next(), 0);
}

TEST(KitPeople, AgreeWithAPlainListThroughAnyMovesAndSaves) {
  Random random(lab::shifted(2));
  kit::People<int, double> people(5, 0);
  std::vector<int> plain(5);
  for (int move = 0; move < 3000; ++move) {
    const int state = static_cast<int>(random.below(4));
    if (random.chance(0.05)) {
      people[people.add(state)] = static_cast<double>(plain.size());
      plain.push_back(state);
    }
    const auto person = static_cast<kit::Person>(random.below(plain.size()));
    people.move(person, plain[person] = state);
    if (move % 100 == 0) people = saved_and_loaded(people);
    // The states begin to be listed one after another.
    const int asked = static_cast<int>(random.below(1 + move / 800));
    const auto members = indices_where(plain.size(), [&](auto i) { return plain[i] == asked; });
    ASSERT_THAT(people.in(asked), testing::ElementsAreArray(members));
    std::set<std::size_t> drawn;
    for (kit::Draws draws(move); drawn.size() < members.size();) {
      const kit::Person one = people.draw(asked, draws);
      ASSERT_EQ(plain[one], asked);
      drawn.insert(one);
    }
    ASSERT_EQ(people.count(state), std::ranges::count(plain, state));
  }
  EXPECT_EQ(people[20], 20);
  EXPECT_THROW(people.draw(9, kit::Draws(1)), std::domain_error);
  EXPECT_THROW(people.move(people.size(), 0), std::out_of_range);
}

TEST(KitEvents, AgreeWithAPlainMapThroughAnyPlansAndCancellations) {
  Random random(lab::shifted(3));
  kit::Events<int> events;
  std::map<std::pair<double, int>, int> plain;
  std::vector<kit::EventTicket> tickets;
  for (int now = 0; now < 500; ++now) {
    for (int k = 0; k < 4; ++k) {
      const double time = now + static_cast<double>(random.below(6));
      const int number = static_cast<int>(tickets.size());
      tickets.push_back(events.plan(time, plain[{time, number}] = number));
    }
    // Some of these have come already, and some are cancelled twice.
    const std::size_t cancelled =
        tickets.size() - 1 - random.below(std::min<std::size_t>(20, tickets.size()));
    events.cancel(tickets[cancelled]);
    plain.erase({tickets[cancelled].time, cancelled});
    events = saved_and_loaded(events);
    for (; !plain.empty() && plain.begin()->first.first <= now; plain.erase(plain.begin()))
      ASSERT_EQ(events.next(now).value().what, plain.begin()->second);
    ASSERT_FALSE(events.next(now));
  }
  EXPECT_THROW(events.plan(3, 0), std::domain_error);
}

TEST(KitWeightedChoice, DrawsInProportionAfterItsWeightsChange) {
  kit::WeightedChoice choice;
  EXPECT_THROW(choice.draw(kit::Draws(1)), std::domain_error);
  for (std::size_t k = 0; k < 11; ++k) choice.set(k, k == 3 ? 1e20 : 0.1);
  for (std::size_t k = 0; k < 11; ++k) choice.set(k, k == 0 ? 1 : k == 10 ? 3 : 0);
  EXPECT_EQ(choice.total(), 4);
  expect_moments([&](kit::Draws& draws) { return choice.draw(draws); }, 7.5,
                 10 * std::sqrt(0.1875));
}

TEST(KitNetworks, LinkBothWaysWithPoissonDegrees) {
  const auto network = kit::FixedNetwork::random(20'000, 9, lab::shifted(4));
  std::vector<double> degrees;
  for (kit::Person person = 0; person < network.size(); ++person) {
    degrees.push_back(static_cast<double>(network.contacts(person).size()));
    for (const kit::Person other : network.contacts(person))
      ASSERT_EQ(std::ranges::count(network.contacts(other), person), other == person ? 0 : 1);
  }
  EXPECT_NEAR(mean_of(degrees), 9, 0.15);
  EXPECT_NEAR(variance_of(degrees), 9, 0.5);
  EXPECT_EQ(kit::FixedNetwork::random(4, 3).contacts(0).size(), 3);

  kit::ChangingNetwork partners;
  EXPECT_TRUE(partners.link(1, 7) && partners.link(7, 2) && !partners.link(7, 1) &&
              !partners.link(3, 3));
  EXPECT_TRUE(partners.unlink(2, 7) && !partners.unlink(2, 7) && partners.linked(7, 1));
  partners.isolate(7);
  EXPECT_THAT(partners.contacts(1), testing::IsEmpty());

  kit::Households homes(30'000, {0.5, 0, 0.5}, lab::shifted(5));
  EXPECT_NEAR(homes.size(), 15'000, 350);
  homes.put(0, homes.of(100));
  EXPECT_EQ(std::ranges::count(homes.around(100), 0), 1);
  EXPECT_EQ(std::ranges::count(homes.members(0), 0), 0);
}

TEST(KitSaving, KeepsEveryMemberOfNestedStructsAndNoPadding) {
  struct Animal {
    char sex = 0;
    double age = 0;
    bool operator==(const Animal&) const = default;
  };
  struct Farm {
    std::array<Animal, 2> pair;
    std::deque<Animal> queue;
    std::map<std::string, std::set<int>> pens;
    std::optional<Animal> bull, none;
    std::vector<bool> tested;
    std::pair<int, float> both;
    bool operator==(const Farm&) const = default;
  };
  Farm farm{{{{'f', 1}, {'m', 2}}}, {{'f', 3}}, {{"east", {4, 5}}}, Animal{'m', 6}, {},
            {true, false},          {7, 8}};
  const std::string bytes = kit::saved_bytes(farm);
  Farm loaded{};
  kit::load_bytes(bytes, loaded);
  EXPECT_TRUE(loaded == farm);
  EXPECT_EQ(kit::saved_bytes(farm.pair).size(), 2 * (1 + sizeof(double)));
  for (std::size_t cut = 0; cut < bytes.size(); ++cut)
    EXPECT_THROW(kit::load_bytes(bytes.substr(0, cut), loaded), std::runtime_error);
}

Matrix outbreaks(const std::string& simulator, double spread, std::uint64_t count) {
  const std::array point{spread, 5.0};
  return lab::Lab()
      .simulate("simulator: " + simulator, Matrix::copy_of(point.data(), 1, 2), count)
      .outputs;
}

TEST(KitModels, TheSteppedStartIsShortAndGivesWhatItsPlainTwinDoes) {
  const Matrix runs = outbreaks("stepped", 0.06, 5);
  EXPECT_GT(sum_of(runs.row(0).first(60)), 500);
  EXPECT_TRUE(runs == outbreaks("hand_tuned", 0.06, 5));
  EXPECT_LT(std::ranges::count(
                lab::read_file(lab::source_path("framework/cli/templates/stepped.cpp")), '\n'),
            60);
}

TEST(KitModels, TheStartByEventsHasTheFinalSizeOfItsClosedForm) {
  // With no meetings at home R0 is 2, and z = 1 - exp(-2 z) gives 0.797.
  const Matrix runs = outbreaks("{name: events, at_home: 0, days: 400}", 0.4, 41);
  std::vector<double> sizes;
  for (std::size_t i = 0; i < runs.rows(); ++i)
    sizes.push_back(sum_of(runs.row(i).first(400)) / 5000);
  EXPECT_NEAR(quantile_of(sizes, 0.5), 0.797, 0.012);
}

TEST(KitModels, ScenariosShareTheirChancesPersonByPerson) {
  // If each keeps their own chances, stopping some transmission can only spare people.
  const Matrix usual = outbreaks("{name: stepped, days: 500}", 0.03, 30);
  const Matrix cut = outbreaks("{name: stepped, days: 500, cut: 0.01}", 0.03, 30);
  for (std::size_t i = 0; i < usual.rows(); ++i)
    EXPECT_LE(sum_of(cut.row(i).first(500)), sum_of(usual.row(i).first(500)));
  EXPECT_FALSE(usual == cut);
}

TEST(KitModels, AStoppedRunTakesFewBytesAPersonAndGoesOnAsIfItHadNot) {
  const lab::Lab lab;
  for (const std::string name : {"stepped", "events"}) {
    const Experiment experiment = lab.load("simulator: {people: 20000, name: " + name + "}");
    Simulator& simulator = *experiment.simulator();
    simulator.prepare();
    const Matrix point = experiment.problem().space.inputs_at(Matrix(1, 2, 0.6));
    const Matrix whole = simulator.call({point, {7}}).outputs;
    const std::string state = simulator.call({point, {7}, Legs{{nullptr}, 30}}).states[0];
    EXPECT_LT(state.size(), 100 * 20'000);
    const Legs rest{{std::make_shared<std::string>(state)}};
    const auto later = [](const Matrix& run) {
      return finite_values({run.data() + 30, run.data() + 60});
    };
    EXPECT_EQ(later(simulator.call({point, {7}, rest}).outputs), later(whole));
    EXPECT_NE(later(simulator.call({point, {8}, rest}).outputs), later(whole));
  }
}

}  // namespace
}  // namespace winnow
