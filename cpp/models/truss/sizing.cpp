#include "models/truss/sizing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "models/truss/solver.hpp"

namespace apm::truss {
namespace {

// Far beyond any real area, and low enough that a product of two stiffnesses cannot overflow.
constexpr double max_area = 1e40;

std::size_t group_count(const Structure& structure) {
  return *std::max_element(structure.groups.begin(), structure.groups.end()) + 1;
}

// The Python layer explains users' mistakes; this only keeps every index in range.
bool consistent(const Structure& s, const Checks& checks) {
  const auto within = [](int index, std::size_t size) {
    return index >= 0 && static_cast<std::size_t>(index) < size;
  };
  bool sound = (s.dimension == 2 || s.dimension == 3) && !s.coordinates.empty() &&
               s.coordinates.size() % s.dimension == 0 && s.fixed.size() == s.coordinates.size() &&
               s.loads.size() % s.coordinates.size() == 0 && !s.members.empty() &&
               s.groups.size() == s.members.size();
  if (!sound) return false;
  for (const auto& [a, b] : s.members) sound &= within(a, s.nodes()) && within(b, s.nodes());
  for (const int group : s.groups) sound &= within(group, s.members.size());
  for (const LimitCheck& check : checks.limits) sound &= within(check.source, s.state_size());
  const std::size_t groups = sound ? group_count(s) : 0;
  for (const BucklingCheck& check : checks.buckling) {
    sound &= within(check.source, s.state_size()) && within(check.group, groups) &&
             within(check.family, checks.families.size()) && !checks.families[check.family].empty();
  }
  return sound;
}

double inertia_factor(const std::vector<Section>& family, double area) {
  const auto smaller = [](double value, const Section& next) { return value < next.area; };
  return (std::upper_bound(family.begin() + 1, family.end(), area, smaller) - 1)->inertia_factor;
}

template <int D>
class SizingIn final : public Sizing {
 public:
  SizingIn(const Structure& structure, const Checks& checks)
      : solver_(structure),
        weight_per_area_(Eigen::ArrayXd::Zero(group_count(structure))),
        state_(structure.state_size()),
        buckling_(checks.buckling),
        families_(checks.families) {
    for (const Bar<D>& bar : solver_.bars()) {
      weight_per_area_[bar.group] += structure.density * bar.length;
    }
    for (const auto& [source, sign, limit] : checks.limits) {
      limits_.push_back({source, sign < 0 ? -1.0 : 1.0, sign > 0 ? 1.0 : -1.0, limit, 1 / limit});
    }
  }

  std::size_t variables() const override { return weight_per_area_.size(); }
  std::size_t responses() const override { return limits_.size() + buckling_.size(); }
  std::unique_ptr<Model> clone() const override { return std::make_unique<SizingIn>(*this); }
  std::span<const double> state() const override { return state_; }
  std::span<const double> mechanism() const override { return solver_.mechanism(); }

  double evaluate(const double* areas, double* out) override {
    const Eigen::Map<const Eigen::ArrayXd> design(areas, weight_per_area_.size());
    const double smallest = design.minCoeff(), largest = design.maxCoeff();
    const bool in_range = smallest > 0 && largest < max_area;
    if (!(in_range && solver_.solve(areas, largest / smallest, state_.data()))) {
      constexpr double failed = std::numeric_limits<double>::quiet_NaN();
      std::fill_n(out, responses(), failed);
      return failed;
    }

    // Subtracting before scaling keeps the sign exact for a value right at its limit.
    for (const Limit& check : limits_) {
      const double value = state_[check.source];
      *out++ = (std::max(check.sign * value, check.other_sign * value) - check.limit) * check.scale;
    }
    for (const BucklingCheck& check : buckling_) {
      const double area = areas[check.group];
      const double critical =
          check.coefficient * inertia_factor(families_[check.family], area) * area;
      *out++ = -state_[check.source] / critical - 1;
    }
    return (weight_per_area_ * design).sum();
  }

 private:
  struct Limit {
    int source;
    double sign, other_sign, limit, scale;
  };

  Solver<D> solver_;
  Eigen::ArrayXd weight_per_area_;
  std::vector<double> state_;
  std::vector<Limit> limits_;
  std::vector<BucklingCheck> buckling_;
  std::vector<std::vector<Section>> families_;
};

}  // namespace

std::unique_ptr<Sizing> make_sizing(const Structure& structure, const Checks& checks) {
  if (!consistent(structure, checks)) throw std::invalid_argument("the truss is inconsistent");
  if (structure.dimension == 2) return std::make_unique<SizingIn<2>>(structure, checks);
  return std::make_unique<SizingIn<3>>(structure, checks);
}

}  // namespace apm::truss
