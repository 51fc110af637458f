// The two models that build trees, and the tree builders that they share.
#include <gtest/gtest.h>

#include <set>

#include "numerics/statistics/clustering.hpp"
#include "numerics/statistics/statistics.hpp"
#include "support/reference_models.hpp"

namespace winnow {
namespace {

/// Each inner edge as the tips on the side without tip 0.
std::set<unsigned> splits_of(const std::vector<Join>& joins, std::size_t tips) {
  std::vector<unsigned> members;
  while (members.size() < tips) members.push_back(1U << members.size());
  std::set<unsigned> splits;
  for (const auto [left, right] : joins) {
    const unsigned side = members.emplace_back(members[left] | members[right]);
    splits.insert((side & 1U) != 0 ? side ^ ((1U << tips) - 1) : side);
  }
  return splits;
}

TEST(Clustering, RecoversATreeFromItsOwnDistances) {
  constexpr std::size_t tips = 12;
  Random random(lab::shifted(1));
  for (int trial = 0; trial < 40; ++trial) {
    const bool clock = trial % 2 == 0;
    std::vector<std::size_t> left = first_indices(tips);
    std::vector<std::vector<std::size_t>> members;
    members.reserve(tips);
    for (const std::size_t tip : left) members.push_back({tip});
    std::vector<Join> joins;
    std::vector<double> depths(tips);
    Matrix distances(tips, tips);
    for (double height = 1; left.size() > 1; height += random.uniform(0.1, 1)) {
      random.shuffle(left);
      const Join join = joins.emplace_back(Join{left[left.size() - 1], left[left.size() - 2]});
      std::vector<std::size_t> both;
      for (const std::size_t node : {join.left, join.right}) {
        const double edge = clock ? height - depths[members[node][0]] : random.uniform(0.1, 3);
        for (const std::size_t tip : members[node]) depths[both.emplace_back(tip)] += edge;
      }
      for (const std::size_t a : members[join.left]) {
        for (const std::size_t b : members[join.right])
          distances(a, b) = distances(b, a) = depths[a] + depths[b];
      }
      left.pop_back();
      left.back() = members.size();
      members.push_back(both);
    }
    joins.resize(tips - 3);
    EXPECT_EQ(splits_of(neighbour_joining(distances, random), tips), splits_of(joins, tips));
    EXPECT_TRUE(!clock || splits_of(upgma(distances, random), tips) == splits_of(joins, tips));
  }
}

TEST(Clustering, BreaksTiesEvenly) {
  Random random(lab::shifted(1));
  int first_pair = 0;
  for (int trial = 0; trial < 3000; ++trial)
    first_pair +=
        static_cast<int>(splits_of(neighbour_joining(Matrix(4, 4), random), 4).count(0b1100));
  EXPECT_NEAR(first_pair, 1000, 90);
}

TEST(Phylogeny, AgreesWithApeAndPhangorn) {
  Random random(lab::shifted(1));
  Matrix points(20000, 2);
  for (std::size_t i = 0; i < points.rows(); ++i) {
    points(i, 0) = random.uniform(0, std::numbers::ln10);
    points(i, 1) = random.uniform(0.02, 1);
  }
  const Matrix runs = lab::Lab().simulate("simulator: phylogeny", points, 1).outputs;
  double no_worse = 0;
  double better = 0;
  for (std::size_t i = 0; i < runs.rows(); ++i) {
    no_worse += runs(i, 0) <= runs(i, 1) ? 1 : 0;
    better += runs(i, 0) < runs(i, 1) ? 1 : 0;
  }
  EXPECT_NEAR(no_worse / 20000, 0.112, 0.015);  // theirs are from 2,000 runs
  EXPECT_NEAR(better / 20000, 0.054, 0.011);
}

TEST(Phylogeny, RecoversAClockLikeTreeFromLongSequences) {
  const Matrix runs = lab::Lab()
                          .simulate("simulator: {name: phylogeny, tips: 8, sites: 300001}",
                                    Matrix::copy_of(std::array{0., .3}.data(), 1, 2), 30)
                          .outputs;
  EXPECT_LT(mean_of(runs.values()), 0.2);
}

TEST(Phylogeny, AgreesWithItsPlainTwin) {
  for (const std::array point : {std::array{0.3, 0.05}, {1.5, 0.9}})
    EXPECT_LT(lab::gap_to_reference("phylogeny", Matrix::copy_of(point.data(), 1, 2), 2000, {0, 1}),
              lab::chance_gap);
}

TEST(Domestication, AgreesWithItsPlainTwin) {
  for (const double recombination : {0.02, 0.9}) {
    const std::array point{20000., 20., 10., 40., 20., 25., recombination};
    EXPECT_LT(lab::gap_to_reference("domestication", Matrix::copy_of(point.data(), 1, point.size()),
                                    2000, {0, 1}),
              lab::chance_gap);
  }
}

Matrix domesticate(double crop, double merged_time, std::uint64_t runs) {
  const std::array point{20000., 20., 10., crop, 20., merged_time, 0.1};
  return lab::Lab()
      .simulate("simulator: domestication", Matrix::copy_of(point.data(), 1, point.size()), runs)
      .outputs;
}

TEST(Domestication, GivesThePilotTable) {
  for (const auto& [crop, time, share] : {std::tuple{40, 25, .62},
                                          {40, 100, 1.},
                                          {40, 400, 1.},
                                          {150, 25, .02},
                                          {150, 100, .91},
                                          {150, 400, 1.},
                                          {400, 25, .03},
                                          {400, 100, .07},
                                          {400, 400, .97}}) {
    const double pilot_runs = crop == 400 ? 40 : 100;
    const double se = std::sqrt((share * (1 - share) + 0.01) * (1 / pilot_runs + 1 / 200.));
    EXPECT_NEAR(mean_of(domesticate(crop, time, 200).column(0)), share, 3 * se)
        << crop << " " << time;
  }
}

TEST(Domestication, LosesHeterozygosityAsTheoryHasIt) {
  const double kept =
      mean_of(domesticate(40, 90, 300).column(1)) / mean_of(domesticate(40, 30, 300).column(1));
  EXPECT_NEAR(kept, std::pow(1 - 1 / 82., 60), 0.02);  // with no selfing, 2N + 2
}

}  // namespace
}  // namespace winnow
