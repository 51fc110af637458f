// Trees from tables of distances.
#pragma once

#include <vector>
#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

namespace winnow {

/// Tips are nodes 0 to n − 1, and each join makes the next node.
struct Join {
  std::size_t left, right;
};

/// Both stop at three nodes, so each join stands for one inner edge of the unrooted tree. Ties are
/// broken at random, or the order of the tips would bias the tree.
std::vector<Join> neighbour_joining(Matrix distances, Random& random);
std::vector<Join> upgma(Matrix distances, Random& random);

}  // namespace winnow
