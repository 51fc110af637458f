#pragma once

#include <winnow/matrix.hpp>
#include <winnow/random.hpp>

namespace winnow::posterior {

/// `count` of these draws in random order, each as likely to be taken as any other. They are taken
/// at even steps through each input's tails, so that a thin tail or a small mode gets its due share
/// more nearly than by chance.
Matrix even_sample(const Matrix& draws, std::size_t count, Random& random);

}  // namespace winnow::posterior
