#include "search/hybrid/equality_planes.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>

namespace apm::hybrid {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr std::size_t most_variables = 200, most_planes = 50, spare_samples = 12;
// The share of an equality's variation that a plane may leave unexplained.
constexpr double most_curvature = 0.15;
constexpr int most_steps = 8;

}  // namespace

EqualityPlanes::EqualityPlanes(const Space& space, const Responses& responses)
    : space_(space), responses_(responses) {
  for (std::size_t i = 0; i < space.size(); ++i) {
    if (space[i].ordered() && !space[i].fixed()) variables_.push_back(i);
  }
  learning_ = !variables_.empty() && variables_.size() <= most_variables;
}

double EqualityPlanes::position(std::size_t column, std::span<const double> genes) const {
  const Variable& variable = space_[variables_[column]];
  const double low = variable.value(variable.low()), high = variable.value(variable.high());
  return (variable.value(genes[variables_[column]]) - low) / (high - low);
}

void EqualityPlanes::learn(const Design& design) {
  if (!learning_ || !design.evaluated()) return;
  learning_ = !responses_.equalities().empty();
  if (learning_) samples_.push_back(design);
  if (samples_.size() < variables_.size() + spare_samples) return;
  fit();
  learning_ = false;
  samples_ = {};
}

void EqualityPlanes::fit() {
  const Index count = std::ssize(samples_), columns = std::ssize(variables_);
  MatrixXd positions(count, columns);
  for (Index s = 0; s < count; ++s) {
    for (Index c = 0; c < columns; ++c) positions(s, c) = position(c, samples_[s].genes);
  }
  positions.rowwise() -= positions.colwise().mean().eval();
  MatrixXd gram = positions.transpose().lazyProduct(positions);
  gram.diagonal().array() += 1e-12;
  const Eigen::LLT<MatrixXd> cholesky(gram);

  std::vector<double> normals;
  VectorXd values(count);
  for (const std::size_t row : responses_.equalities()) {
    for (Index s = 0; s < count; ++s) values[s] = samples_[s].responses[row];
    values.array() -= values.mean();
    const VectorXd slopes = cholesky.solve(positions.transpose() * values);
    // Only the spare samples can leave a residual.
    const double allowed = most_curvature * std::sqrt(double{spare_samples} / count);
    const bool linear = (positions * slopes - values).norm() < allowed * values.norm();
    if (!linear || !std::isnormal(slopes.norm()) || rows_.size() == most_planes) continue;
    rows_.push_back(row);
    lengths_.push_back(slopes.norm());
    for (const double slope : slopes) normals.push_back(slope / lengths_.back());
  }
  normals_.reset(rows_.size(), variables_.size());
  std::ranges::copy(normals, normals_.cells().begin());
}

// Returns whether some equality is predicted to be missed by more than its tolerance.
bool EqualityPlanes::measure_misses(const Design& anchor, std::span<const double> child) {
  moved_.resize(variables_.size());
  for (std::size_t c = 0; c < moved_.size(); ++c) {
    moved_[c] = position(c, child) - position(c, anchor.genes);
  }
  misses_.resize(rows_.size());
  bool missed = false;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const double tolerance = responses_.room(rows_[k]);
    misses_[k] = (anchor.responses[rows_[k]] + tolerance) / lengths_[k] + dot(normals_[k], moved_);
    missed = missed || std::abs(misses_[k]) * lengths_[k] > tolerance;
  }
  return missed;
}

// The shortest weighted step onto the planes. A variable that cannot follow it, because of a bound
// or its grid, is left out of the next one.
void EqualityPlanes::step(std::span<double> child) {
  const Index planes = std::ssize(rows_), columns = std::ssize(variables_);
  const Eigen::Map<const RowMajor> normals(normals_.cells().data(), planes, columns);
  const Eigen::Map<const VectorXd> weights(weights_.data(), columns),
      misses(misses_.data(), planes);
  const RowMajor weighted = normals * weights.asDiagonal();
  MatrixXd gram = weighted.lazyProduct(normals.transpose());
  gram.diagonal().array() += 1e-13 * gram.trace() + 1e-100;
  const VectorXd step = weighted.transpose() * gram.llt().solve(misses);
  for (Index c = 0; c < columns; ++c) {
    const Variable& variable = space_[variables_[c]];
    double& gene = child[variables_[c]];
    const double low = variable.value(variable.low()), high = variable.value(variable.high());
    const double goal = variable.value(gene) - step[c] * (high - low), before = gene;
    if (!std::isfinite(goal) || step[c] == 0) continue;
    gene = variable.gene(std::clamp(goal, low, high));
    const bool leads = weights[c] == weights.maxCoeff();
    if (goal < low || goal > high || (variable.discrete() && (leads || gene != before)))
      weights_[c] = 0;
  }
}

void EqualityPlanes::project(const Design& anchor, Random& random, std::span<double> child) {
  if (rows_.empty() || !anchor.evaluated() || !measure_misses(anchor, child)) return;
  // Weights of very different sizes leave most variables as they were bred.
  weights_.resize(variables_.size());
  for (double& weight : weights_) weight = std::exp2(-30 * random.uniform());
  int steps = 0;
  do {
    step(child);
  } while (++steps < most_steps && measure_misses(anchor, child));
}

}  // namespace apm::hybrid
