// Learned summaries (Fearnhead and Prangle 2012). A regression of the inputs on the data brings
// many targets down to a number for each input, whose distribution is easier to learn.
#pragma once

#include <optional>

#include "mixture.hpp"

namespace densities {

class SummaryFit {
 public:
  /// Nothing if the targets are few already, or say nothing of the inputs.
  static std::optional<SummaryFit> of(const MatrixXd& points, const MatrixXd& data,
                                      const VectorXd& observed, const winnow::Host& host,
                                      winnow::Random& random);

  MatrixXd log_likelihood(const MatrixXd& data, const MatrixXd& points) const {
    return mixture_.log_likelihood(regression_.at(regressors_.scores(data)), points);
  }

 private:
  SummaryFit(Components regressors, RidgeSmoother regression, MixtureFit mixture)
      : regressors_(std::move(regressors)),
        regression_(std::move(regression)),
        mixture_(std::move(mixture)) {}

  Components regressors_;
  RidgeSmoother regression_;
  MixtureFit mixture_;
};

}  // namespace densities
