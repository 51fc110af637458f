// The period that each observation of a series covers.
#pragma once

#include "core/reporting.hpp"
#include "input/experiment/observed_series.hpp"

namespace winnow {

class ObservedPeriods {
 public:
  /// The series must have a time for each value. `is_summed` tells whether rows are sums or means.
  ObservedPeriods(const ObservedColumn& series, bool is_summed, const Calendar& calendar,
                  Remarks& remarks);

  /// Of the row that has this time.
  Period at(double time) const;
  /// Between two rows of a running total.
  Period between(double earlier, double later) const;
  /// The usual length of a period; 0 if there is only one row, and nothing else tells.
  double length() const { return length_; }
  /// Tells the series how its periods are counted.
  void describe(ReportedSeries& reported) const;

 private:
  void measure_spacing();
  double later_by(double time, int periods) const;
  /// The first time that a value at this time does not cover.
  double step_after(double time) const;

  RowLabel label_;
  bool dated_;
  std::vector<double> times_;  ///< distinct, and rising
  double length_ = 0;
  int months_ = 0;
  bool is_regular_ = true, ends_ = false;
  /// The model's steps in a numbered week or month; 0 if the rows' numbers are its steps.
  double steps_per_number_ = 0;
};

}  // namespace winnow
