#pragma once

#include <span>
#include <vector>

#include "search/hybrid/precheck.hpp"
#include "search/hybrid/row_fit.hpp"

namespace apm::hybrid {

// A separable model of the discrete variables: what each nearby value of each variable, alone,
// adds to every response. Ordered values are measured on both sides and extended by a curve
// through the three points; options are measured one by one, and a catalogue's rows are
// predicted from the few most similar.
class LevelTable {
 public:
  // A variable's levels are numbered from `first` up to `end`; the first is its present value.
  struct Column {
    std::size_t variable, first, end;
  };

  // `slopes` is the model of the real variables at the table's centre.
  LevelTable(Context& context, Probes& probes, Precheck& precheck, const LocalModel& slopes)
      : context_(context), probes_(probes), precheck_(precheck), slopes_(slopes) {}

  // `radius` is the share of each range to cover. Returns whether every effect is finite.
  Task<bool> build(const Design& centre, std::span<const std::size_t> variables, double radius);
  // Spreads what the model missed at these levels, one per column, over the moves that led there.
  void correct(std::span<const std::size_t> levels, std::span<const double> residuals);
  void forget_errors() { errors_.clear(); }

  std::span<const Column> columns() const { return columns_; }
  std::size_t levels() const { return genes_.size(); }
  double gene(std::size_t level) const { return genes_[level]; }
  std::span<const double> effects(std::size_t level) const { return effects_[level]; }
  // The recent error of a response's predictions, as a share of the effects that were summed.
  double error(std::size_t response) const { return errors_[response]; }
  // Whether the measurements skipped over neighbouring values.
  bool coarse() const { return coarse_; }
  const Design& best_probe() const { return best_probe_; }

 private:
  void plan_ordered(const Design& centre, std::size_t variable, double radius);
  void plan_unordered(const Design& centre, std::size_t variable, double radius);
  void add_probe(const Design& centre, std::size_t variable, double gene);
  bool predict_rows(const Design& centre, const Column& column, std::span<Design*> measured);
  Task<bool> complete(const Design& centre, std::size_t move);
  void fill_column(const Design& centre, const Column& column, std::span<Design*> measured);

  Context& context_;
  Probes& probes_;
  Precheck& precheck_;
  const LocalModel& slopes_;
  std::vector<Design> moves_;
  std::vector<Column> columns_;
  std::vector<double> genes_, errors_;
  std::vector<std::size_t> probed_variables_;
  Matrix effects_;
  RowFit fit_;
  std::vector<double> fitted_rows_, fitted_effects_;
  std::vector<std::size_t> fitted_levels_;
  std::size_t predicted_rows_ = 0;  // of each catalogue
  bool coarse_ = false;
  Design best_probe_;
};

}  // namespace apm::hybrid
